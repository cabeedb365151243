#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/tables/grid/grid.hpp"

namespace conifer {

/// Gives the sets and parameters that lack data what sheets have under their names. Returns a line on each match.
///
/// A parameter is a column under its name, or a whole sheet of its name, which may have two dimensions. One without
/// subscripts is the cell beside or below its name. The keys are the columns that are named like its sets or indices,
/// and otherwise the first other columns. A set gets the rows of its own sheet, or else the keys that were read for it.
///
/// `tried` has the names that need no further look, and gains those that were looked for.
std::vector<std::string> match_sheets(Evaluator& evaluator, std::span<const TableSource> sheets,
                                      std::set<std::string>& tried);

}  // namespace conifer
