#include "backend/strengthen/projection.hpp"

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// For columns of length 1. One that is nearer than this to the span of others could give too little to matter,
constexpr double dependent_pivot = 1e-5;
/// and one has a part in such a dependence if its entry there is larger than this.
constexpr double null_entry = 1e-4;
/// A column that is projected out is ignored only if rounding error is all that is left of it.
constexpr double vanishing_pivot = 1e-13;
/// The work of a multiplication and an addition in a product of matrices, and in a factorisation with pivoting.
constexpr double product_work = 2e-4;
constexpr double pivoting_work = 8e-4;

/// Whether each column lies outside the span of the others. Only those can give: if Qv = 0, then v'(Q - D)v < 0 unless
/// D is zero wherever v is not.
std::vector<bool> independent_columns(MatrixXd f) {
  f.colwise().normalize();
  Eigen::ColPivHouseholderQR<MatrixXd> qr(f);
  const auto rank = qr.setThreshold(dependent_pivot).rank();
  std::vector<bool> independent(f.cols(), rank > 0);
  // Eigen's triangular solve takes no empty matrix.
  if (rank == 0 || rank == f.cols()) return independent;
  const MatrixXd null = qr.matrixQR()
                            .topLeftCorner(rank, rank)
                            .triangularView<Eigen::Upper>()
                            .solve(MatrixXd(qr.matrixQR().topRightCorner(rank, f.cols() - rank)));
  for (int k = 0; k < f.cols(); ++k)
    independent[qr.colsPermutation().indices()[k]] = k < rank && null.row(k).norm() < null_entry;
  return independent;
}

/// Reflects the rows of a matrix so that some columns vanish below their rank, which is returned.
int eliminate(MatrixXd& f, const std::vector<int>& columns) {
  if (columns.empty()) return 0;
  MatrixXd part = f(Eigen::all, columns);
  part.colwise().normalize();
  Eigen::ColPivHouseholderQR<MatrixXd> qr(part);
  f.applyOnTheLeft(qr.householderQ().transpose());
  return static_cast<int>(qr.setThreshold(vanishing_pivot).rank());
}

/// The bases as rows, over their variables and then the constant.
MatrixXd dense_rows(std::span<const Affine> bases, std::span<const int> variables) {
  std::vector<int> position(variables.empty() ? 0 : variables.back() + 1);
  for (int k = 0; k < std::ssize(variables); ++k) position[variables[k]] = k;
  MatrixXd f = MatrixXd::Zero(std::ssize(bases), std::ssize(variables) + 1);
  for (int i = 0; i < f.rows(); ++i) {
    for (const Entry& term : bases[i].terms) f(i, position[term.index]) += term.value;
    f(i, f.cols() - 1) = bases[i].constant;
  }
  return f;
}

/// |Ax + b|^2 = x'A'Ax + 2 b'Ax + |b|^2.
void set_square(Projection& projection, const MatrixXd& a, const VectorXd& b, Budget& budget) {
  projection.matrix.assign(a.cols() * a.cols(), 0);
  Eigen::Map<MatrixXd> gram(projection.matrix.data(), a.cols(), a.cols());
  gram.selfadjointView<Eigen::Lower>().rankUpdate(a.transpose());
  gram.triangularView<Eigen::StrictlyUpper>() = gram.transpose();
  budget.spend(product_work * static_cast<double>(a.size() * a.cols()) / 2);
  projection.centre.assign(a.cols(), 0);
  const VectorXd slope = 2 * (a.transpose() * b);
  projection.linear = Affine::number(b.squaredNorm());
  for (int k = 0; k < slope.size(); ++k) {
    if (slope[k] != 0) projection.linear.terms.push_back({projection.columns[k], slope[k]});
  }
}

}  // namespace

std::vector<int> variables_of(std::span<const Affine> bases) {
  std::vector<bool> is_used;
  for (const Affine& base : bases) {
    for (const Entry& term : base.terms) {
      if (term.index >= std::ssize(is_used)) is_used.resize(term.index + 1);
      is_used[term.index] = true;
    }
  }
  std::vector<int> variables;
  for (int j = 0; j < std::ssize(is_used); ++j) {
    if (is_used[j]) variables.push_back(j);
  }
  return variables;
}

Projection multiply_out(std::span<const Affine> bases, Budget& budget) {
  Projection result{.columns = variables_of(bases)};
  const MatrixXd f = dense_rows(bases, result.columns);
  set_square(result, f.leftCols(f.cols() - 1), f.col(f.cols() - 1), budget);
  return result;
}

/// x'Mx + g'x + r = (x - c)' M (x - c) + (g + 2Mc)'x + r - c'Mc, whatever the error in c.
void move_centre(Projection& projection, Budget& budget) {
  if (projection.linear.terms.empty()) return;
  const auto size = std::ssize(projection.columns);
  const Eigen::Map<const MatrixXd> m(projection.matrix.data(), size, size);
  VectorXd slope = VectorXd::Zero(size);
  for (const auto [column, value] : projection.linear.terms)
    slope[std::ranges::lower_bound(projection.columns, column) - projection.columns.begin()] = value;
  const Eigen::LLT<MatrixXd> factor(m);
  budget.spend(product_work * static_cast<double>(m.size() * size) / 4);
  const VectorXd centre = factor.solve(-slope / 2);
  if (factor.info() != Eigen::Success || !centre.allFinite()) return;
  const VectorXd pull = m * centre;
  projection.centre.assign(centre.begin(), centre.end());
  projection.linear = Affine::number(projection.linear.constant - pull.dot(centre));
  for (int k = 0; k < size; ++k) projection.linear.terms.push_back({projection.columns[k], slope[k] + 2 * pull[k]});
}

std::optional<Projection> project(std::span<const Affine> bases, const std::vector<bool>& is_wanted,
                                  bool is_homogeneous, Budget& budget) {
  const std::vector<int> variables = variables_of(bases);
  const int n = static_cast<int>(variables.size());
  const int m = static_cast<int>(bases.size());
  MatrixXd f = dense_rows(bases, variables);
  budget.spend(pivoting_work * m * n * std::min(m, n));
  const std::vector<bool> independent = independent_columns(f.leftCols(is_homogeneous ? n + 1 : n));
  std::vector<int> giving;
  std::vector<int> others;
  for (int k = 0; k < std::ssize(independent); ++k)
    (k < n && independent[k] && is_wanted[variables[k]] ? giving : others).push_back(k);
  if (giving.empty()) return std::nullopt;
  const int rank = eliminate(f, others);
  if (rank == m) return std::nullopt;
  Projection result;
  for (int i = 0; i < rank; ++i) {
    Affine& base = result.bases.emplace_back(Affine::number(f(i, n)));
    for (int k = 0; k < n; ++k) {
      if (std::abs(f(i, k)) > 2 * tolerance::last_digits * f.col(k).norm())
        base.terms.push_back({variables[k], f(i, k)});
    }
  }
  for (const int k : giving) result.columns.push_back(variables[k]);
  set_square(result, f.bottomRows(m - rank)(Eigen::all, giving),
             is_homogeneous ? VectorXd::Zero(m - rank) : VectorXd(f.col(n).tail(m - rank)), budget);
  return result;
}

}  // namespace conifer
