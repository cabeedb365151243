#include "dcp/conic/spectrum.hpp"

#include <Eigen/Eigenvalues>

#include "dcp/conic/problem.hpp"

namespace conifer {
namespace {

/// Only the lower triangle is filled, which is all that the solver reads.
Eigen::MatrixXd from_triangle(Point triangle, int order) {
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(order, order);
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j <= i; ++j) matrix(i, j) = triangle[triangle_index(i, j)];
  }
  return matrix;
}

/// Eigen reads past the end of an empty matrix.
bool is_decomposable(const Eigen::MatrixXd& matrix) { return matrix.size() > 0 && matrix.allFinite(); }

std::vector<double> eigenvalues_of(const Eigen::MatrixXd& matrix) {
  std::vector<double> values(matrix.rows(), std::nan(""));
  if (!is_decomposable(matrix)) return values;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix, Eigen::EigenvaluesOnly);
  if (solver.info() == Eigen::Success) Eigen::VectorXd::Map(values.data(), matrix.rows()) = solver.eigenvalues();
  return values;
}

}  // namespace

std::vector<double> symmetric_eigenvalues(Point triangle, int order) {
  return eigenvalues_of(from_triangle(triangle, order));
}

std::vector<Eigenpair> symmetric_eigenpairs(Point triangle, int order) {
  const Eigen::MatrixXd matrix = from_triangle(triangle, order);
  if (!is_decomposable(matrix)) return {};
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  if (solver.info() != Eigen::Success) return {};
  std::vector<Eigenpair> pairs;
  for (int k = 0; k < order; ++k) {
    const double* column = solver.eigenvectors().col(k).data();
    pairs.push_back({solver.eigenvalues()[k], {column, column + order}});
  }
  return pairs;
}

/// The eigenvalues of [0 A'; A 0] are the singular values with both signs, and zeros.
std::vector<double> singular_values(Point entries, int rows, int columns) {
  Eigen::MatrixXd dilation = Eigen::MatrixXd::Zero(rows + columns, rows + columns);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) dilation(columns + i, j) = entries[i * columns + j];
  }
  const std::vector<double> values = eigenvalues_of(dilation);
  return {values.rbegin(), values.rbegin() + std::min(rows, columns)};
}

}  // namespace conifer
