#pragma once

#include <vector>

#include "backend/core/budget.hpp"
#include "dcp/conic/sparse.hpp"

namespace conifer {

/// Minimise the sum of weight_i (row_i · x - target_i)^2.
struct LeastSquares {
  SparseRows rows;
  std::vector<double> targets;
  std::vector<double> weights;

  void add(Entries row, double target, double weight) {
    rows.append(row);
    targets.push_back(target);
    weights.push_back(weight);
  }

  /// Moves x towards the minimum by conjugate gradients. Returns whether it got there: the residual is then orthogonal
  /// to the columns up to `accuracy`, or is rounding error.
  bool improve(std::vector<double>& x, int most_iterations, double accuracy, Budget& budget) const;
};

}  // namespace conifer
