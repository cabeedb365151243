#pragma once

#include "backend/lp/lp_data.hpp"

namespace conifer {

/// A basis of an LP with its multipliers, which are one a column and then one a row: the reduced costs and the duals.
struct PricedBasis {
  Basis basis;
  std::vector<double> multipliers;
  bool is_ray = false;  ///< The multipliers take no account of the costs, and are meant to prove infeasibility.
};

/// A smaller LP, and the way back for its bases (Andersen and Andersen, "Presolving in linear programming").
///
/// The multipliers come back with a basis, since they tell which of the bases of a degenerate vertex is optimal. The
/// simplex method starts from it on the LP as given, and as a rule needs no pivot. Its point, duals, rays and proofs
/// are then those of that LP, and no fault here can make them wrong.
struct ReducedLp {
  /// A row or a column that went, or of which one took the other's limits.
  struct Step {
    enum class Kind {
      fixing,        ///< The column went to a bound.
      forcing,       ///< The row could only be met with all its columns at a bound. Their fixings follow.
      bound,         ///< The row had only this column, and became its bounds.
      pair,          ///< The equation had this column and a partner, which got its bounds.
      slack,         ///< The equation had the column's only entry, and took its bounds as its sides.
      substitution,  ///< The row was solved for the column, whose bounds could not bind.
      parallel,      ///< The row was a multiple of a partner, which got its sides.
      binding,       ///< The row's dual could not be 0, so it became an equation.
    };
    Kind kind;
    int row = -1;
    int column = -1;
    int partner = -1;
    double pivot = 0;          ///< The column's entry in the row.
    double ratio = 0;          ///< Of a pair, the partner's entry. Of a parallel row, its ratio to the partner.
    bool is_at_upper = false;  ///< Of what is fixed, forcing, binding or solved for a column.
    bool gave_lower = false;   ///< Whether the receiver's lower limit is the new one.
    bool gave_upper = false;
    bool left_a_point = false;  ///< The receiver's limits became equal.
    double cost = 0;            ///< The column's, at that time.
  };

  ConicProblem problem;
  std::vector<int> rows;  ///< The given numbers of those that are left.
  std::vector<int> columns;
  int given_columns = 0;
  int given_rows = 0;
  std::vector<Step> steps;
  SparseRows entries;  ///< For each step, those that a forcing row or a column that went had at that time.

  [[nodiscard]] PricedBasis restore(const PricedBasis& reduced) const;
};

}  // namespace conifer
