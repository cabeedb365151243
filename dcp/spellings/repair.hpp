#pragma once

#include <optional>
#include <vector>

#include "dcp/spellings/factorization.hpp"

namespace conifer {

/// The least eigenvalue of an indefinite matrix, in the model's own units.
struct NegativeEigenvalue {
  double value = 0;
  bool is_exact = true;  ///< Otherwise the least eigenvalue is at most `value`.
  /// On a unit diagonal, its size as a share of the greatest: the tolerance that would accept it, if one is known.
  std::optional<double> share = {};
};

/// Takes a direction d with d'Qd < 0.
NegativeEigenvalue negative_eigenvalue(LowerRows matrix, Entries direction);

/// A semidefinite R in place of a Q that is nearly so, with x'Qx <= x'Rx <= x'Qx + sum_i rises_i x_i^2. So a point that
/// meets an upper limit on the repaired quadratic meets it on the given one.
struct RepairedMatrix {
  Factorization factors;
  double depth = 0;           ///< How far the least eigenvalue is below 0 on a unit diagonal.
  std::vector<double> rises;  ///< That times the diagonal.
};

/// Repairs a matrix if, on a unit diagonal, no eigenvalue is below `-tolerance` times the greatest. Without a
/// tolerance, the rounding of its data must explain the negative ones.
std::optional<RepairedMatrix> repair_semidefinite(LowerRows matrix, std::optional<double> tolerance);

}  // namespace conifer
