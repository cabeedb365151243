#pragma once

#include "dcp/atoms/atom.hpp"

/// The atoms that recognised spellings are rewritten into.
namespace conifer::atom {

extern const Atom square;

}  // namespace conifer::atom
