#include "dcp/conic/spectrum.hpp"

#include "dcp/conic/dense.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {
namespace {

/// Only the lower triangle is filled, which is all that is read.
std::vector<double> from_triangle(Point triangle, int order) {
  std::vector<double> entries;
  const dense::View matrix = dense::shaped(entries, order, order);
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j <= i; ++j) matrix(i, j) = triangle[triangle_index(i, j)];
  }
  return entries;
}

std::vector<double> decompose(std::vector<double>& entries, int order, bool keeps_vectors) {
  if (order == 0 || largest_magnitude(entries) == infinity) return {};
  return dense::eigenvalues(dense::shaped(entries, order, order), keeps_vectors);
}

std::vector<double> eigenvalues_of(std::vector<double> entries, int order) {
  std::vector<double> values = decompose(entries, order, false);
  values.resize(order, std::nan(""));
  return values;
}

}  // namespace

std::vector<double> symmetric_eigenvalues(Point triangle, int order) {
  return eigenvalues_of(from_triangle(triangle, order), order);
}

std::vector<Eigenpair> symmetric_eigenpairs(Point triangle, int order) {
  std::vector<double> entries = from_triangle(triangle, order);
  std::vector<Eigenpair> pairs;
  for (const double value : decompose(entries, order, true)) {
    const double* column = entries.data() + pairs.size() * order;
    pairs.push_back({value, {column, column + order}});
  }
  return pairs;
}

/// The eigenvalues of [0 A'; A 0] are the singular values with both signs, and zeros.
std::vector<double> singular_values(Point entries, int rows, int columns) {
  std::vector<double> all;
  const dense::View dilation = dense::shaped(all, rows + columns, rows + columns);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) dilation(columns + i, j) = entries[i * columns + j];
  }
  const std::vector<double> values = eigenvalues_of(std::move(all), rows + columns);
  return {values.rbegin(), values.rbegin() + std::min(rows, columns)};
}

}  // namespace conifer
