#include "dcp/conic/low_rank.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace conifer {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// With more factors, the model is hardly sparser than a triangle.
constexpr int rows_a_factor = 8;
/// On a unit diagonal, an entry below this is rounding error.
constexpr double exact_entry = 2e-13;
/// Where the pivots fall by this factor at once, the rest is taken for noise in the data.
constexpr double clear_gap = 30;
constexpr int refinements = 4;

struct Cross {
  std::vector<int> rows;
  std::vector<int> columns;
};

/// A block between two disjoint sets of indices holds no entry of the diagonal, so it has the rank of F. Elimination
/// with complete pivoting finds that rank, and a square part of the block that has it.
Cross find_cross(const MatrixXd& m) {
  // Data often repeat with a period, so the halves are drawn.
  std::vector<int> order(m.rows());
  std::iota(order.begin(), order.end(), 0);
  std::minstd_rand random(order.size());
  for (std::size_t k = order.size(); k > 1; --k) std::swap(order[k - 1], order[random() % k]);
  const std::vector<int> rows(order.begin(), order.begin() + m.rows() / 2);
  const std::vector<int> columns(order.begin() + m.rows() / 2, order.end());
  MatrixXd block = m(rows, columns);
  Cross cross;
  std::size_t rank = 0;
  double widest_gap = clear_gap;
  for (double last = 0; std::ssize(cross.rows) <= m.rows() / rows_a_factor;) {
    Eigen::Index i = 0;
    Eigen::Index j = 0;
    block.cwiseAbs().colwise().maxCoeff().maxCoeff(&j);
    const double pivot = block.col(j).cwiseAbs().maxCoeff(&i);
    if (pivot <= exact_entry) return cross;
    if (last > widest_gap * pivot) {
      widest_gap = last / pivot;
      rank = cross.rows.size();
    }
    last = pivot;
    cross.rows.push_back(rows[i]);
    cross.columns.push_back(columns[j]);
    const VectorXd column = block.col(j) / block(i, j);
    const Eigen::RowVectorXd row = block.row(i);
    block.noalias() -= column * row;
  }
  cross.rows.resize(rank);
  cross.columns.resize(rank);
  return cross;
}

/// With L = F F' and the cross (I, J), L_kk = M_kJ inverse(M_IJ) M_Ik for each k outside it. The diagonal entries of
/// the cross itself stay unknown, as 0.
VectorXd diagonal_of_factors(const MatrixXd& m, const Cross& cross) {
  MatrixXd columns = m(Eigen::all, cross.columns);
  MatrixXd rows = m(Eigen::all, cross.rows);
  VectorXd diagonal = VectorXd::Zero(m.rows());
  for (Eigen::Index t = 0; t < columns.cols(); ++t) {
    const double pivot = columns(cross.rows[t], t);
    diagonal += columns.col(t).cwiseProduct(rows.col(t)) / pivot;
    for (Eigen::Index u = t + 1; u < columns.cols(); ++u) {
      columns.col(u) -= columns(cross.rows[t], u) / pivot * columns.col(t);
      rows.col(u) -= rows(cross.columns[t], u) / pivot * rows.col(t);
    }
  }
  diagonal(cross.rows).setZero();
  diagonal(cross.columns).setZero();
  return diagonal;
}

/// Cholesky's method on L, with the largest known entries of its diagonal as pivots.
std::optional<MatrixXd> first_factors(const MatrixXd& m, const Cross& cross) {
  VectorXd left = diagonal_of_factors(m, cross);
  MatrixXd f(m.rows(), std::ssize(cross.rows));
  for (Eigen::Index t = 0; t < f.cols(); ++t) {
    Eigen::Index k = 0;
    const double pivot = left.maxCoeff(&k);
    if (!(pivot > 0)) return std::nullopt;
    VectorXd column = m.col(k) - f.leftCols(t) * f.row(k).head(t).transpose();
    column[k] = pivot;
    f.col(t) = column / std::sqrt(pivot);
    left -= f.col(t).cwiseAbs2();
    left[k] = 0;
  }
  return f;
}

/// One step of subspace iteration on L = M - D, in Nystrom's form: with Y = L F, the new F F' is Y inverse(F'Y) Y'.
bool refine(const MatrixXd& m, MatrixXd& f) {
  const VectorXd diagonal = m.diagonal() - f.rowwise().squaredNorm();
  const MatrixXd image = m * f - diagonal.asDiagonal() * f;
  const Eigen::LLT<MatrixXd> inner(f.transpose() * image);
  if (inner.info() != Eigen::Success) return false;
  f = inner.matrixL().solve(image.transpose()).transpose();
  return true;
}

}  // namespace

std::optional<FactorModel> find_factor_model(Point matrix, int size) {
  if (size < rows_a_factor) return std::nullopt;
  const Eigen::Map<const MatrixXd> given(matrix.data(), size, size);
  const VectorXd units = given.diagonal().cwiseSqrt();
  const MatrixXd m = units.cwiseInverse().asDiagonal() * given * units.cwiseInverse().asDiagonal();
  const Cross cross = find_cross(m);
  std::optional<MatrixXd> f = cross.rows.empty() ? std::nullopt : first_factors(m, cross);
  if (!f) return std::nullopt;
  FactorModel model;
  for (int round = 0;; ++round) {
    MatrixXd error = m - *f * f->transpose();
    error.diagonal().setZero();
    model.remainder = error.norm();
    model.is_exact = error.cwiseAbs().maxCoeff() <= exact_entry;
    if (model.is_exact || round == refinements) break;
    const bool is_refined = refine(m, *f);
    if (!is_refined) return std::nullopt;
  }
  const VectorXd diagonal = (m.diagonal() - f->rowwise().squaredNorm()).cwiseProduct(given.diagonal());
  if (!std::isfinite(model.remainder)) return std::nullopt;
  model.diagonal.assign(diagonal.begin(), diagonal.end());
  for (Eigen::Index t = 0; t < f->cols(); ++t) {
    const VectorXd column = f->col(t).cwiseProduct(units);
    model.factors.emplace_back(column.begin(), column.end());
  }
  return model;
}

/// By Woodbury's identity: with G = inverse(D) F, x = inverse(D) b - G inverse(I + F'G) G'b.
std::vector<double> FactorModel::solve(Point b) const {
  const auto size = std::ssize(diagonal);
  const VectorXd inverse = Eigen::Map<const VectorXd>(diagonal.data(), size).cwiseInverse();
  const VectorXd right = Eigen::Map<const VectorXd>(b.data(), size);
  MatrixXd f(size, std::ssize(factors));
  for (Eigen::Index t = 0; t < f.cols(); ++t) f.col(t) = Eigen::Map<const VectorXd>(factors[t].data(), size);
  const MatrixXd g = inverse.asDiagonal() * f;
  const MatrixXd inner = MatrixXd::Identity(f.cols(), f.cols()) + f.transpose() * g;
  const VectorXd x = inverse.cwiseProduct(right) - g * inner.llt().solve(g.transpose() * right);
  return {x.begin(), x.end()};
}

}  // namespace conifer
