#pragma once

#include <Eigen/SparseCore>
#include <vector>

namespace conifer::api {

/// Takes `size` consecutive rows of a problem, here called x0, x1 and so on.
struct Cone {
  enum class Kind {
    zero,
    nonnegative,
    second_order,  ///< x0 >= |(x1, ...)|.
    rotated,       ///< 2 x0 x1 >= |(x2, ...)|^2, with x0, x1 >= 0.
    exponential,   ///< x0 >= x1 exp(x2 / x1), with x1 >= 0.
    power,         ///< The product of xk ^ weights[k] is at least the norm of the rest. The weights sum to 1.
    semidefinite,  ///< The lower triangle of a symmetric matrix, row by row and unscaled.
  };

  Kind kind = Kind::zero;
  int size = 0;
  std::vector<double> weights = {};
};

/// Optimise ½ xᵀ p x + cᵀx + offset, with a x + b in the cones.
struct ConicProblem {
  Eigen::VectorXd c;
  Eigen::SparseMatrix<double> a;
  Eigen::VectorXd b;
  std::vector<Cone> cones;
  std::vector<int> integers = {};  ///< Columns.
  Eigen::VectorXd lower = {};      ///< Either may be empty, and from 1e20 an entry is infinite.
  Eigen::VectorXd upper = {};
  double offset = 0;
  bool maximize = false;
  /// Empty, or positive semidefinite, and negative semidefinite when maximising. Only its symmetric part counts.
  Eigen::SparseMatrix<double> p = {};
};

}  // namespace conifer::api
