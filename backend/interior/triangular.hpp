#pragma once

#include "backend/core/kernels.hpp"
#include "dcp/conic/dense.hpp"

namespace conifer {

/// Replaces x by inverse(L) x, where L is the lower triangle of a matrix.
inline void solve_lower(dense::ConstView factor, std::span<double> x) {
  for (int j = 0; j < factor.rows; ++j) {
    x[j] /= factor(j, j);
    if (x[j] != 0) wide::add_multiple(-x[j], &factor(j, j) + 1, x.data() + j + 1, factor.rows - j - 1);
  }
}

/// Replaces x by inverse(L') x.
inline void solve_lower_transposed(dense::ConstView factor, std::span<double> x) {
  for (int j = factor.rows; j-- > 0;)
    x[j] = (x[j] - wide::inner_product(&factor(j, j) + 1, x.data() + j + 1, factor.rows - j - 1)) / factor(j, j);
}

}  // namespace conifer
