#pragma once

#include "backend/relaxation/on_off/terms/term.hpp"

namespace conifer {

/// A sum of squares of affine forms of the leads, q(w) = w'Qw + 2 b'w + r. Q is held as a diagonal plus F'F, where F
/// has the forms over several leads, and a column of it is multiplied out only once its lead is in use. Each product
/// goes by the columns or by F, whichever is less work.
class Gram {
 public:
  Gram(std::span<const Affine> forms, int size, Budget& budget);

  void evaluate(std::span<const Moments> moments, std::span<const int> support);
  [[nodiscard]] double value() const { return value_; }
  /// r + w'Qw, which the value's rounding error is relative to.
  [[nodiscard]] double size() const { return size_; }
  /// Qw + b.
  [[nodiscard]] Point product() const { return product_; }
  /// At least the size of each of the two parts of an entry there, by Cauchy and Schwarz.
  [[nodiscard]] double product_size(int j) const { return std::sqrt(squared_lengths_[j] * size_); }

  /// Adds factor * Q in the leads of some moves.
  void add_hessian(double factor, std::span<const Move> moves, std::span<double> hessian);

 private:
  Point column(int j);
  void multiply_by_forms(std::span<const int> support);

  Budget& budget_;
  SparseRows forms_;
  SparseRows transposed_;
  std::vector<double> diagonal_;
  std::vector<double> linear_;
  double constant_ = 0;
  std::vector<double> squared_lengths_;  ///< The diagonal of Q.
  std::vector<std::vector<double>> columns_;
  std::size_t stored_ = 0;

  std::vector<double> leads_;
  std::vector<int> changed_;
  std::vector<double> form_values_;
  std::vector<double> product_;
  int updates_ = 0;  ///< Of the product, since it was computed afresh.
  double value_ = 0;
  double size_ = 0;
};

}  // namespace conifer
