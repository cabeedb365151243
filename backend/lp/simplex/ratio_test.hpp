#pragma once

#include "backend/lp/simplex/tableau.hpp"

namespace conifer::simplex {

/// The bound-flipping ratio test of the dual method (Koberstein, "The dual simplex method, techniques for a fast and
/// stable implementation").
///
/// As the dual step t grows, the objective rises at the rate of the leaving row's violation. At t = |d_j / a_j| a
/// reduced cost changes its sign. A variable with two bounds can then flip to the other, which lowers the rate by
/// |a_j| (its range), and the step goes on while the rate is positive. As Harris has it, breakpoints that are within
/// the tolerance of each other count as one, and of those the largest pivot is taken.
class DualRatioTest {
 public:
  /// With the leaving row in the scratch. `excess` is positive if its variable is above its upper bound. Returns the
  /// entering variable, or -1 if the rate stays positive for ever: then the row proves the LP infeasible.
  int run(const Tableau& tableau, double excess, double tolerance);
  /// The variables that the step passes.
  [[nodiscard]] std::span<const int> flips() const { return flips_; }

 private:
  struct Breakpoint {
    int variable;
    double pivot;  ///< In magnitude.
    double step;
    double loss;  ///< Of the rate.
  };

  void collect(const Tableau& tableau, double excess, double tolerance);

  std::vector<int> blocking_;
  std::vector<Breakpoint> breakpoints_;
  std::vector<std::pair<std::size_t, std::size_t>> bunches_;  ///< Where each starts, and its largest pivot.
  std::vector<int> flips_;
};

struct PrimalStep {
  int row = -1;  ///< That blocks it, or -1 if the entering variable's own range does, or nothing.
  double length = infinity;
  bool leaves_at_upper = false;
};

/// Harris's two passes, with the entering column in the scratch: the longest step that violates no bound by more than
/// its tolerance, and then the largest pivot among the rows that block before it. `direction` is 1 or -1.
PrimalStep primal_ratio_test(const Tableau& tableau, int entering, double direction);

}  // namespace conifer::simplex
