#pragma once

#include <optional>
#include <vector>

#include "dcp/conic/sparse.hpp"

namespace conifer {

/// A symmetric matrix as F F' + D + E, where F has few columns, D is diagonal, and E is small.
struct FactorModel {
  std::vector<std::vector<double>> factors;  ///< The columns of F.
  std::vector<double> diagonal;
  /// -remainder * diag(M) <= E <= remainder * diag(M), in the semidefinite order.
  double remainder = 0;
  /// Whether each entry of E is no more than the rounding error of a Cholesky factor would be.
  bool is_exact = false;

  /// Solves (F F' + D) x = b. D must be positive.
  [[nodiscard]] std::vector<double> solve(Point b) const;
};

/// Takes all entries of a matrix M with a positive diagonal. Finds a model with at most an eighth as many factors as
/// M has rows, if the part off the diagonal has that rank, or has a clear gap there.
std::optional<FactorModel> find_factor_model(Point matrix, int size);

}  // namespace conifer
