#pragma once

#include "backend/interior/ldl/factor.hpp"

namespace conifer {

/// Solves with a sparse symmetric quasi-definite matrix, which has an LDL' factorisation in any order of its rows, with
/// pivots of known signs. The order and the pattern are found once. Pivots are regularised, and iterative refinement
/// against the true matrix makes up for that.
class QuasiDefiniteSolver {
 public:
  /// This only analyses the pattern.
  QuasiDefiniteSolver(std::span<const ldl::Position> pattern, const std::vector<int>& signs, Budget& budget);
  QuasiDefiniteSolver(const QuasiDefiniteSolver&) = delete;
  QuasiDefiniteSolver& operator=(const QuasiDefiniteSolver&) = delete;

  /// Of a factorisation with its solves. Infinite if the factor does not fit in the memory.
  [[nodiscard]] double work() const { return work_; }
  /// The part of that which no solve repeats.
  [[nodiscard]] double work_of_updates() const;

  /// Takes the values in the order of the pattern. Returns false if the factor is not finite, or the budget ran out.
  /// `balance` is the size of the unknowns with negative pivots over that of the others. The regularisation and the
  /// residuals are those of the system that is scaled to make it 1.
  bool factor(Point values, double regularization, double balance);
  /// Replaces a right-hand side by the solution, refined until its residual is this small relative to it, or stalls.
  void solve(std::vector<double>& x, double tolerance);

 private:
  [[nodiscard]] bool has_long_columns() const;
  [[nodiscard]] double weighted_size(Point side) const;
  double residual(const std::vector<double>& x);

  Budget& budget_;
  ldl::Analysis analysis_;
  std::unique_ptr<ldl::Factor> factor_;
  double work_ = infinity;
  // All in the order of the analysis.
  std::vector<double> signs_;  ///< Times the balance, or over it.
  std::vector<double> row_weights_;
  std::vector<double> values_;
  std::vector<double> side_;
  std::vector<double> best_;
  std::vector<double> residual_;
};

}  // namespace conifer
