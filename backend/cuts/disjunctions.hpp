#pragma once

#include <vector>

#include "backend/cuts/separator.hpp"

namespace conifer {

/// A few binaries that choose between systems of rows over a few other variables. That is what a big M stands for,
/// whether a modeler wrote it or `==>` and `or` were compiled to it.
struct Disjunction {
  std::vector<int> binaries;   ///< Ascending, as the next are.
  std::vector<int> variables;  ///< The other columns of its rows.
  std::vector<LpRow> rows;
  std::vector<unsigned> cases;  ///< The values that the binaries can take together, a bit for each.
};

/// The binaries of a disjunction are those of one big-M row, or those of which a row chooses at most one. Its rows are
/// those that they switch, and then those that say more about the same variables: tangents of their cones, and rows
/// that bring in just one more variable. The last are what ties a distance or an extent to the sides of a non-overlap.
std::vector<Disjunction> find_disjunctions(const CutContext& context);

}  // namespace conifer
