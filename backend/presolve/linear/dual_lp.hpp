#pragma once

#include "backend/lp/lp_data.hpp"

namespace conifer {

/// The dual of a linear minimisation, and the way back for its bases.
///
/// Each column is measured from a reference b: its lower bound, or else its upper one, or else 0. The dual is then
///
///     minimise  sum_i (a_i b - side_i) y_i + sum_j (upper_j - lower_j) w_j   subject to   a_j'y - w_j <= c_j,
///
/// with >= for a column that has only an upper bound, and = for a free one. An equation has one free y. Any other row
/// has a y >= 0 for its lower side and a y <= 0 for its upper one. Only a column with two bounds has a w >= 0. Far
/// bounds and sides are left out, as an engine would leave them.
class DualLp {
 public:
  explicit DualLp(const ConicProblem& primal);

  [[nodiscard]] const ConicProblem& problem() const { return problem_; }
  /// The complementary basis: a row or a column rests on a limit exactly if the multiplier of that limit is basic.
  [[nodiscard]] Basis restore(const Basis& basis) const;

 private:
  /// A bound or a side, by the place of its column or row in a basis of the primal.
  struct Limit {
    int variable;
    BasisStatus status;
  };

  int add_multiplier(Limit limit, Interval range, double cost);

  ConicProblem problem_;
  std::vector<Limit> limits_;            ///< Of each column of the dual.
  std::vector<BasisStatus> references_;  ///< Of each column of the primal.
  int primal_rows_;
};

/// About how many rows presolve would leave of the dual. A column with one entry becomes a bound there, and a free one
/// with two becomes an equation that is solved for one of them.
int expected_dual_rows(const ConicProblem& primal);

}  // namespace conifer
