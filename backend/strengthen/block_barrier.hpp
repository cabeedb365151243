#pragma once

#include <vector>

#include "backend/core/budget.hpp"
#include "dcp/conic/sparse.hpp"

namespace conifer {

/// Kept free on a unit diagonal. The backward error of a Cholesky factor is about n^2 * 1e-16.
inline constexpr double semidefinite_margin = 1e-9;

/// A diagonal block of one or two rows. For one row, `second` is -1 and only `first_entry` counts.
struct Block {
  int first = 0;
  int second = -1;
  double first_entry = 0;
  double second_entry = 0;
  double between = 0;

  [[nodiscard]] bool is_pair() const { return second >= 0; }
};

/// Takes a large block diagonal B out of a positive definite M, by Newton's method on
///
///     sum of weight_j B_jj / mu + log det(M - B) + log det B.
///
/// Every iterate has passed a Cholesky factorisation of M - B less a margin that exceeds its rounding error, so the
/// remainder is proven semidefinite. The weights may change between steps.
class BlockBarrier {
 public:
  /// Takes all entries of M, and blocks that cover each row once.
  BlockBarrier(std::vector<double> matrix, std::vector<Block> pattern);

  /// False if M is too near to singular to give anything.
  [[nodiscard]] bool is_usable() const { return usable_; }
  [[nodiscard]] std::vector<Block> blocks() const;

  /// At most so many steps towards the point whose weighted sum is within `slack` of the largest, as a share of it.
  /// Returns how many it took.
  int improve(Point weights, double slack, int steps, const Budget& budget);

 private:
  int size_;
  std::vector<double> matrix_;  ///< Scaled to a unit diagonal, less the margin.
  std::vector<double> units_;   ///< The roots of M's diagonal.
  std::vector<Block> blocks_;   ///< In that scale.
  bool usable_ = false;
};

/// Pairs the eligible rows of a positive definite matrix greedily, by how positively they are coupled when all others
/// are projected out. The rest stay alone.
std::vector<Block> pair_rows(Point matrix, const std::vector<bool>& eligible);

}  // namespace conifer
