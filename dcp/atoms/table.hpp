#pragma once

#include "dcp/atoms/atom.hpp"

/// The atoms that other code names: those that spellings are rewritten into, and the discrete ones.
namespace conifer::atom {

extern const Atom abs, sqrt, square, power, monomial, quad_over_lin, norm2, exp, log, log10, entropy, rel_entropy,
    logsumexp, psd, perspective, scaled, max, min;

extern const Atom comparison, negation, all, any, implication, equivalence, sos1, sos2, choice, slopes, interp;

/// How a comparison is evaluated at a solver's point: within the feasibility tolerance, or a larger `slack`.
bool holds_between(double value, double lower, double upper, double slack = 0);

}  // namespace conifer::atom
