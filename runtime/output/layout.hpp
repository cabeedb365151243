#pragma once

#include <string>
#include <vector>

#include "frontend/model/set.hpp"
#include "runtime/solving/options.hpp"

namespace conifer {

/// The values of one item of a `display`, by subscripts.
struct DisplayColumn {
  std::string label;
  std::size_t dimension = 0;
  TupleMap<std::string> values;
};

/// Columns of one dimension, as a list or as tables.
std::string lay_out(std::span<const DisplayColumn> columns, const Symbols& symbols, const DisplayOptions& options);

}  // namespace conifer
