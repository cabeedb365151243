#pragma once

#include <span>
#include <vector>

#include "backend/core/budget.hpp"
#include "dcp/conic/sparse.hpp"

namespace conifer {

/// Solves with a sparse symmetric quasi-definite matrix, which has an LDL' factorisation in any order of its rows, with
/// pivots of known signs. The order and the pattern are found once. Pivots are regularised, and iterative refinement
/// against the true matrix makes up for that. Where the factor's last columns fill in, they are factored as one dense
/// block.
class QuasiDefiniteSolver {
 public:
  struct Position {
    int row;
    int column;
  };

  /// Takes each entry of one triangle once, with the whole diagonal among them.
  QuasiDefiniteSolver(std::span<const Position> pattern, const std::vector<int>& signs);

  /// Takes the values in the order of the pattern. Returns false if the factor is not finite, or the budget ran out.
  bool factor(Point values, double regularization, Budget& budget);
  /// Replaces a right-hand side by the solution, refined until its residual is this small relative to it, or stalls.
  void solve(std::vector<double>& x, double tolerance);

 private:
  void analyse();
  void eliminate_row(int k);
  bool factor_dense_block(Budget& budget);
  [[nodiscard]] double safe_pivot(int k, double pivot) const;
  void substitute(std::vector<double>& x) const;
  double residual(const std::vector<double>& b, const std::vector<double>& x, std::vector<double>& r) const;

  int size_;
  int sparse_size_ = 0;     ///< The columns from here on form the dense block.
  std::vector<int> order_;  ///< The new position of each row. All below is in that order.
  std::vector<double> signs_;
  std::vector<std::size_t> starts_;  ///< The upper triangle by columns, each with its diagonal entry last.
  std::vector<int> rows_;
  std::vector<double> values_;
  std::vector<std::size_t> slots_;  ///< Where each entry of the pattern is stored.

  std::vector<std::size_t> reach_starts_;  ///< The sparse columns in each row of L, ascending.
  std::vector<int> reach_;
  std::vector<std::size_t> factor_starts_;  ///< The sparse columns of L.
  std::vector<std::size_t> factor_ends_;
  std::vector<int> factor_rows_;
  std::vector<double> factor_values_;
  std::vector<double> dense_;
  std::vector<double> inverse_pivots_;
  double regularization_ = 0;
  double work_per_factor_ = 0;
  std::vector<double> work_;
};

}  // namespace conifer
