#include "backend/relaxation/on_off/terms/kernels.hpp"

#include <array>

#include "backend/core/wide.hpp"

namespace conifer::kernel {
namespace {

/// With four partial sums, which the compiler may keep in one vector.
[[gnu::always_inline]] inline double sum_of_products(const double* a, const double* b, std::size_t size) {
  std::array<double, 4> sums{};
  std::size_t i = 0;
  for (; i + 4 <= size; i += 4) {
    for (std::size_t k = 0; k < 4; ++k) sums[k] += a[i + k] * b[i + k];
  }
  double sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
  for (; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

[[gnu::always_inline]] inline void add_multiple_of(double factor, const double* __restrict from, double* __restrict to,
                                                   std::size_t size) {
  for (std::size_t i = 0; i < size; ++i) to[i] += factor * from[i];
}

}  // namespace

CONIFER_WIDE void add_scaled(double factor, Point from, std::span<double> to) {
  add_multiple_of(factor, from.data(), to.data(), from.size());
}

CONIFER_WIDE double inner(Point a, Point b) { return sum_of_products(a.data(), b.data(), a.size()); }

CONIFER_WIDE void add_outer_product(double factor, Point v, std::span<double> matrix) {
  const std::size_t size = v.size();
  for (std::size_t a = 0; a < size; ++a) {
    if (v[a] != 0) add_multiple_of(factor * v[a], &v[a], &matrix[a * size + a], size - a);
  }
}

/// Column j loses its products with the columns before it, four of them in one pass.
CONIFER_WIDE bool factor(std::span<double> matrix, std::size_t size) {
  for (std::size_t j = 0; j < size; ++j) {
    double* __restrict column = &matrix[j * size];
    std::size_t k = 0;
    for (; k + 4 <= j; k += 4) {
      const double* __restrict a = &matrix[k * size];
      const double* __restrict b = a + size;
      const double* __restrict c = b + size;
      const double* __restrict d = c + size;
      const std::array f{a[j] * a[k], b[j] * b[k + 1], c[j] * c[k + 2], d[j] * d[k + 3]};
      for (std::size_t i = j; i < size; ++i) column[i] -= (f[0] * a[i] + f[1] * b[i]) + (f[2] * c[i] + f[3] * d[i]);
    }
    for (; k < j; ++k) {
      const double* a = &matrix[k * size];
      add_multiple_of(-a[j] * a[k], a + j, column + j, size - j);
    }
    if (!(column[j] > 0)) return false;
    column[j] = 1 / column[j];
  }
  return true;
}

CONIFER_WIDE void solve(Point factors, std::span<double> x, std::size_t first) {
  const std::size_t size = x.size();
  for (std::size_t j = first; j < size; ++j) {
    const double* column = &factors[j * size];
    add_multiple_of(-x[j] * column[j], column + j + 1, x.data() + j + 1, size - j - 1);
  }
  for (std::size_t j = size; j-- > 0;) {
    const double* column = &factors[j * size];
    x[j] = (x[j] - sum_of_products(column + j + 1, x.data() + j + 1, size - j - 1)) * column[j];
  }
}

}  // namespace conifer::kernel
