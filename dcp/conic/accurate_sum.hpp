#pragma once

#include <cmath>

#include "dcp/conic/sparse.hpp"

namespace conifer {

/// A sum of products, as accurate as if it were computed in twice the precision and rounded once. The rounding error of
/// each product and each addition is found exactly, and these are summed apart (Ogita, Rump and Oishi, "Accurate sum
/// and dot product").
class AccurateSum {
 public:
  explicit AccurateSum(double first = 0) : sum_(first) {}

  AccurateSum& add(double value) {
    const double next = sum_ + value;
    const double taken = next - sum_;
    errors_ += (sum_ - (next - taken)) + (value - taken);
    sum_ = next;
    return *this;
  }
  AccurateSum& add(double factor, double value) {
    const double product = factor * value;
    errors_ += std::fma(factor, value, -product);
    return add(product);
  }
  AccurateSum& add(Entries entries, Point x) {
    for (const Entry& entry : entries) {
      if (x[entry.index] != 0) add(entry.value, x[entry.index]);
    }
    return *this;
  }

  [[nodiscard]] double value() const { return std::isfinite(sum_) ? sum_ + errors_ : sum_; }

 private:
  double sum_;
  double errors_ = 0;
};

/// `entries · x + constant`, with all its digits however much of it cancels.
inline double accurate_value(Entries entries, double constant, Point x) {
  return AccurateSum(constant).add(entries, x).value();
}

}  // namespace conifer
