#include "dcp/spellings/repair.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dcp/conic/dense.hpp"
#include "dcp/conic/problem.hpp"
#include "dcp/conic/spectrum.hpp"
#include "dcp/spellings/rounding.hpp"

namespace conifer {
namespace {

/// A computed eigenvalue below this share of the greatest cannot be told from 0.
constexpr double spectral_noise = 1e-15;

int order_of(const LowerRows& matrix) { return static_cast<int>(matrix.size()); }

bool has_positive_diagonal(const LowerRows& matrix) {
  for (int i = 0; i < order_of(matrix); ++i) {
    if (matrix[i].empty() || matrix[i].back().index != i || !(matrix[i].back().value > 0)) return false;
  }
  return true;
}

/// A dense decomposition takes n^3 steps and fills the factor. That is fine if it is quick anyway, or if the matrix is
/// not far from full.
bool is_worth_decomposing(const LowerRows& matrix) {
  constexpr double unnoticed_work = 1e8;
  constexpr double tolerable_fill = 20;
  const double order = order_of(matrix);
  double entries = 0;
  for (const std::vector<Entry>& row : matrix) entries += static_cast<double>(row.size());
  return order * order * order <= unnoticed_work || order * order <= 2 * tolerable_fill * entries;
}

std::vector<double> roots_of_diagonal(const LowerRows& matrix) {
  std::vector<double> roots;
  for (const std::vector<Entry>& row : matrix) roots.push_back(std::sqrt(row.back().value));
  return roots;
}

/// The dense lower triangle of q_ij / (s_i s_j).
std::vector<double> scaled_triangle(const LowerRows& matrix, Point scales) {
  std::vector<double> triangle(triangle_index(order_of(matrix), 0));
  for (int i = 0; i < order_of(matrix); ++i) {
    for (const auto [j, value] : matrix[i]) triangle[triangle_index(i, j)] = value / (scales[i] * scales[j]);
  }
  return triangle;
}

std::vector<double> unit_diagonal_spectrum(const LowerRows& matrix) {
  return symmetric_eigenvalues(scaled_triangle(matrix, roots_of_diagonal(matrix)), order_of(matrix));
}

/// Of Q + share * diag(Q).
Factorization factor_with_raised_diagonal(LowerRows matrix, double share) {
  for (std::vector<Entry>& row : matrix) row.back().value *= 1 + share;
  return factor_semidefinite(std::move(matrix));
}

/// Turns A'A into R'R with a triangular R, by modified Gram-Schmidt on the columns of A, the longest first. Unlike
/// Cholesky's method on A'A, that cannot meet a negative pivot. Column j of the result is multiplied by `scales[j]`.
Factorization triangular_factor(std::vector<std::vector<double>> columns, Point scales) {
  const auto inner = [](Point a, Point b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); };
  std::vector<int> left(columns.size());
  std::iota(left.begin(), left.end(), 0);
  Factorization result;
  while (result.squares.size() < columns[0].size()) {
    const int pivot = std::ranges::max(left, {}, [&](int j) { return inner(columns[j], columns[j]); });
    const std::vector<double> axis = columns[pivot];
    const double length = std::sqrt(inner(axis, axis));
    if (length == 0) break;
    Factorization::Square& square = result.squares.emplace_back(Factorization::Square{pivot, {}});
    for (const int j : left) {
      const double along = inner(axis, columns[j]) / length;
      if (along != 0) square.row.push_back({j, along * scales[j]});
      for (std::size_t k = 0; k < axis.size(); ++k) columns[j][k] -= along / length * axis[k];
    }
    std::erase(left, pivot);
  }
  return result;
}

/// With S the roots of the diagonal and Q = S V L V' S, this is S V max(L, 0) V' S: on a unit diagonal, the nearest
/// semidefinite matrix. It keeps a low rank low.
std::optional<RepairedMatrix> clip_spectrum(const LowerRows& matrix, std::optional<double> tolerance) {
  const std::vector<double> scales = roots_of_diagonal(matrix);
  const std::vector<Eigenpair> pairs = symmetric_eigenpairs(scaled_triangle(matrix, scales), order_of(matrix));
  if (pairs.empty()) return std::nullopt;
  std::vector<double> spectrum;
  for (const Eigenpair& pair : pairs) spectrum.push_back(pair.value);
  const double depth = std::max(0.0, -spectrum.front());
  if (depth > (tolerance ? *tolerance * spectrum.back() : explained_by_rounding(matrix, spectrum))) return std::nullopt;
  std::vector<std::vector<double>> columns(matrix.size());
  for (const Eigenpair& pair : pairs) {
    if (pair.value <= spectral_noise * spectrum.back()) continue;
    for (std::size_t j = 0; j < columns.size(); ++j) columns[j].push_back(std::sqrt(pair.value) * pair.vector[j]);
  }
  return RepairedMatrix{triangular_factor(std::move(columns), scales), depth, {}};
}

/// Q + d diag(Q) for nearly the least d that will do. It keeps a sparse matrix sparse. On a unit diagonal the greatest
/// eigenvalue is at least 1, so d is allowed up to the tolerance itself.
std::optional<RepairedMatrix> raise_diagonal(const LowerRows& matrix, std::optional<double> tolerance) {
  constexpr double step = 4;
  std::optional<RepairedMatrix> least;
  for (double share = tolerance ? *tolerance : explained_by_rounding(matrix, {}); share > spectral_noise;) {
    Factorization factors = factor_with_raised_diagonal(matrix, share);
    if (!factors.negative_direction.empty()) break;
    least = RepairedMatrix{std::move(factors), share, {}};
    share /= step;
  }
  return least;
}

/// d'Qd / d'd, which no direction brings below the least eigenvalue.
double rayleigh_quotient(const LowerRows& matrix, Entries direction) {
  std::vector<double> d(matrix.size());
  for (const Entry& entry : direction) d[entry.index] = entry.value;
  double form = 0;
  for (int i = 0; i < order_of(matrix); ++i) {
    for (const auto [j, value] : matrix[i]) form += (i == j ? 1 : 2) * value * d[i] * d[j];
  }
  return form / dot(direction, d);
}

}  // namespace

NegativeEigenvalue negative_eigenvalue(LowerRows matrix, Entries direction) {
  // To be printed, an eigenvalue must stand this far out of the noise.
  constexpr double two_digits = 100;
  for (std::vector<Entry>& row : matrix) normalize(row);
  NegativeEigenvalue result{rayleigh_quotient(matrix, direction), false};
  if (!is_worth_decomposing(matrix)) return result;
  const std::vector<double> own =
      symmetric_eigenvalues(scaled_triangle(matrix, std::vector<double>(matrix.size(), 1)), order_of(matrix));
  if (own.front() < -two_digits * spectral_noise * own.back()) result = {own.front()};
  if (has_positive_diagonal(matrix)) {
    const std::vector<double> scaled = unit_diagonal_spectrum(matrix);
    result.share = -scaled.front() / scaled.back();
  }
  return result;
}

std::optional<RepairedMatrix> repair_semidefinite(LowerRows matrix, std::optional<double> tolerance) {
  for (std::vector<Entry>& row : matrix) normalize(row);
  // No rounding explains x*y or a negative square: some choice of units makes it as large as one likes.
  if (!has_positive_diagonal(matrix)) return std::nullopt;
  // One factorization spares a plainly indefinite matrix its decomposition.
  const double order = order_of(matrix);
  const double deepest = tolerance ? 2 * *tolerance * order : 2 * coarsest_rounding * std::sqrt(order);
  if (!factor_with_raised_diagonal(matrix, deepest).negative_direction.empty()) return std::nullopt;
  // A checkpoint is recognised by 13 digits of its problem.
  const dense::Threads portable(dense::Threads::without_library);
  auto repaired = is_worth_decomposing(matrix) ? clip_spectrum(matrix, tolerance) : raise_diagonal(matrix, tolerance);
  if (!repaired) return std::nullopt;
  for (const std::vector<Entry>& row : matrix) repaired->rises.push_back(repaired->depth * row.back().value);
  return repaired;
}

}  // namespace conifer
