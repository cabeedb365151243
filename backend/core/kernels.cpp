#include "backend/core/kernels.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "backend/core/wide.hpp"

namespace conifer::wide {

CONIFER_WIDE void add_multiple(double factor, const double* __restrict from, double* __restrict to, int size) {
  for (int i = 0; i < size; ++i) to[i] += factor * from[i];
}

/// With partial sums, which the compiler may keep in vectors.
CONIFER_WIDE double inner_product(const double* a, const double* b, int size) {
  constexpr int lanes = 4;
  std::array<double, lanes> even{};
  std::array<double, lanes> odd{};
  int i = 0;
  for (; i + 2 * lanes <= size; i += 2 * lanes) {
    for (int k = 0; k < lanes; ++k) even[k] += a[i + k] * b[i + k];
    for (int k = 0; k < lanes; ++k) odd[k] += a[i + lanes + k] * b[i + lanes + k];
  }
  double sum = ((even[0] + odd[0]) + (even[2] + odd[2])) + ((even[1] + odd[1]) + (even[3] + odd[3]));
  for (; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

/// Magnitudes are ordered as their bits are, with NaN above infinity, and whole numbers may be compared in any order.
CONIFER_WIDE double largest_product(const double* a, const double* b, int size) {
  std::int64_t largest = 0;
  for (int i = 0; i < size; ++i) largest = std::max(largest, std::bit_cast<std::int64_t>(std::abs(a[i] * b[i])));
  const auto value = std::bit_cast<double>(largest);
  return std::isnan(value) ? std::numeric_limits<double>::infinity() : value;
}

}  // namespace conifer::wide
