#pragma once

#include "dcp/atoms/atom.hpp"

/// The atoms that recognised spellings are rewritten into.
namespace conifer::atom {

extern const Atom abs, sqrt, square, power, monomial, quad_over_lin, norm2, exp, log, log10, entropy, rel_entropy,
    logsumexp, psd, perspective, scaled;

}  // namespace conifer::atom
