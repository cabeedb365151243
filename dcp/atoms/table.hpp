#pragma once

#include "dcp/atoms/atom.hpp"

/// The atoms that other code names: those that spellings are rewritten into, and the discrete ones.
namespace conifer::atom {

extern const Atom abs, sqrt, square, power, monomial, quad_over_lin, norm2, exp, log, log10, entropy, rel_entropy,
    logsumexp, psd, perspective, scaled, max, min;

extern const Atom comparison, negation, all, any, implication, equivalence, sos1, sos2, all_different, choice, slopes,
    interp;

/// A comparison of whole numbers never gets more tolerance than this, so that they stay apart however large.
inline constexpr double within_a_whole_number = 0.25;

}  // namespace conifer::atom
