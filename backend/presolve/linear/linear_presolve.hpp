#pragma once

#include "backend/core/budget.hpp"
#include "backend/lp/lp_data.hpp"

namespace conifer {

/// A smaller LP, and the way back for its bases (Andersen and Andersen, "Presolving in linear programming").
///
/// Nothing else is mapped back. The simplex method starts from that basis on the LP as given, and as a rule needs no
/// pivot. Its point, duals, rays and proofs are then those of that LP, and no fault here can make them wrong.
struct ReducedLp {
  /// A row and a column that went together, or of which one took the other's limits.
  struct Step {
    enum class Kind {
      bound,         ///< The row had only this column, and became its bounds.
      pair,          ///< The equation had this column and a partner, which got its bounds.
      slack,         ///< The equation had the column's only entry, and took its bounds as its sides.
      substitution,  ///< The row was solved for the column, whose bounds could not bind.
    };
    Kind kind;
    int row;
    int column;
    int partner = -1;
    bool is_reversed = false;  ///< A lower limit became an upper one. For a substitution, the row is at its upper side.
    bool gave_lower = false;   ///< Whether the receiver's lower bound is the new one.
    bool gave_upper = false;
  };

  ConicProblem problem;
  std::vector<int> rows;  ///< The given numbers of those that are left.
  std::vector<int> columns;
  Basis removed;  ///< By the given numbers. It holds for those that went without a step.
  int given_columns = 0;
  std::vector<Step> steps;

  [[nodiscard]] Basis restore(const Basis& basis) const;
};

ReducedLp reduce_lp(const ConicProblem& problem, Budget& budget);

}  // namespace conifer
