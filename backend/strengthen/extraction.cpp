#include "backend/strengthen/extraction.hpp"

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace conifer {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A Newton step costs the cube of the number of variables, and the projection their square for each base.
constexpr int most_dense_variables = 400;
constexpr double most_projection_work = 2e9;
/// How far below the largest weighted diagonal the barrier stays. So every variable keeps a share, which
/// weakens the root a little and halves the tree.
constexpr double barrier_slack = 0.45;
/// Blocks are not reweighed, and go near to the largest weighted trace.
constexpr double block_slack = 0.02;

bool rests_at_zero(const Switches& switches, int column) { return switches[column] && switches[column]->rest == 0; }

/// Whether each column lies outside the span of the others. Only those can give: if Qv = 0, then v'(Q - D)v < 0 unless
/// D is zero wherever v is not.
std::vector<bool> independent_columns(MatrixXd f) {
  f.colwise().normalize();
  Eigen::ColPivHouseholderQR<MatrixXd> qr(f);
  const auto rank = qr.setThreshold(1e-5).rank();
  std::vector<bool> independent(f.cols(), rank > 0);
  // Eigen's triangular solve takes no empty matrix.
  if (rank == 0 || rank == f.cols()) return independent;
  const MatrixXd null = qr.matrixQR()
                            .topLeftCorner(rank, rank)
                            .triangularView<Eigen::Upper>()
                            .solve(MatrixXd(qr.matrixQR().topRightCorner(rank, f.cols() - rank)));
  for (int k = 0; k < f.cols(); ++k)
    independent[qr.colsPermutation().indices()[k]] = k < rank && null.row(k).norm() < 1e-4;
  return independent;
}

/// Reflects the rows of a matrix so that some columns vanish below their rank, which is returned.
int eliminate(MatrixXd& f, const std::vector<int>& columns) {
  if (columns.empty()) return 0;
  MatrixXd part = f(Eigen::all, columns);
  part.colwise().normalize();
  Eigen::ColPivHouseholderQR<MatrixXd> qr(part);
  f.applyOnTheLeft(qr.householderQ().transpose());
  return static_cast<int>(qr.setThreshold(1e-13).rank());
}

void scale_to_sum_one(std::vector<double>& values) {
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  for (double& value : values) value /= sum;
}

}  // namespace

Extraction::Extraction(const Quadratic& quadratic, const Switches& switches, bool in_pairs) {
  if (quadratic.is_coupled(switches) && project(quadratic, switches)) {
    std::vector<bool> pairable;
    for (const int j : columns_) {
      const Interval range = switches[j]->range;
      pairable.push_back(in_pairs && range.nonnegative() && std::isfinite(range.upper) && switches[j]->binary != j);
      weights_.push_back(1 / matrix_[weights_.size() * (columns_.size() + 1)]);
    }
    scale_to_sum_one(weights_);
    barrier_.emplace(matrix_, pair_rows(matrix_, pairable));
    barrier_->improve(weights_, in_pairs ? block_slack : barrier_slack, in_pairs ? 80 : 12);
    if (barrier_->is_usable()) return;
    barrier_.reset();
  }
  take_single_squares(quadratic, switches);
}

/// (a x + b)^2 gives a^2 x^2, and leaves a linear term, for which only a constant scale has room.
void Extraction::take_single_squares(const Quadratic& quadratic, const Switches& switches) {
  fixed_ = {};
  std::map<int, double> diagonal;
  for (const Affine& base : quadratic.bases) {
    if (base.terms.size() != 1 || !rests_at_zero(switches, base.terms[0].index) ||
        (base.constant != 0 && !quadratic.has_constant_scale())) {
      fixed_.bases.push_back(base);
      continue;
    }
    diagonal[base.terms[0].index] += base.terms[0].value * base.terms[0].value;
    if (base.constant != 0) fixed_.linear.add(base.terms, base.constant / 2, 2 * base.constant);
  }
  for (const auto& [column, entry] : diagonal) fixed_.blocks.push_back({.first = column, .first_entry = entry});
}

bool Extraction::project(const Quadratic& quadratic, const Switches& switches) {
  std::map<int, int> position;
  for (const Affine& base : quadratic.bases) {
    for (const Entry& term : base.terms) position.emplace(term.index, 0);
  }
  std::vector<int> variables;
  for (auto& [column, at] : position) {
    at = static_cast<int>(variables.size());
    variables.push_back(column);
  }
  const int n = static_cast<int>(variables.size());
  const int m = static_cast<int>(quadratic.bases.size());
  if (n > most_dense_variables || 1.0 * m * n * n > most_projection_work) return false;
  MatrixXd f = MatrixXd::Zero(m, n + 1);
  for (int i = 0; i < m; ++i) {
    for (const Entry& term : quadratic.bases[i].terms) f(i, position[term.index]) += term.value;
    f(i, n) = quadratic.bases[i].constant;
  }
  // Under a variable scale the constants are one more variable that no switch pins.
  const bool is_homogeneous = !quadratic.has_constant_scale() && !f.col(n).isZero(0);
  const std::vector<bool> independent = independent_columns(f.leftCols(is_homogeneous ? n + 1 : n));
  std::vector<int> giving;
  std::vector<int> others;
  for (int k = 0; k < std::ssize(independent); ++k)
    (k < n && independent[k] && rests_at_zero(switches, variables[k]) ? giving : others).push_back(k);
  const int rank = eliminate(f, others);
  if (giving.empty() || rank == m) return false;
  for (int i = 0; i < rank; ++i) {
    Affine& base = fixed_.bases.emplace_back(Affine::number(f(i, n)));
    for (int k = 0; k < n; ++k) {
      if (std::abs(f(i, k)) > 1e-15 * f.col(k).norm()) base.terms.push_back({variables[k], f(i, k)});
    }
  }
  const MatrixXd a = f.bottomRows(m - rank)(Eigen::all, giving);
  const VectorXd b = is_homogeneous ? VectorXd::Zero(m - rank) : VectorXd(f.col(n).tail(m - rank));
  const MatrixXd gram = a.transpose() * a;
  const VectorXd centre = gram.llt().solve(-(a.transpose() * b));
  if (!centre.allFinite()) return false;
  for (const int k : giving) columns_.push_back(variables[k]);
  matrix_.assign(gram.data(), gram.data() + gram.size());
  centre_.assign(centre.begin(), centre.end());
  // |Ax + b|^2 = |A (x - c)|^2 + 2 r'A (x - c) + |r|^2 with r = Ac + b, whatever the error in the centre c.
  const VectorXd residual = a * centre + b;
  const VectorXd slope = 2 * (a.transpose() * residual);
  fixed_.linear.constant = residual.squaredNorm() - slope.dot(centre);
  for (int k = 0; k < slope.size(); ++k) fixed_.linear.terms.push_back({columns_[k], slope[k]});
  return true;
}

int Extraction::size() const { return static_cast<int>(barrier_ ? columns_.size() : fixed_.blocks.size()); }

std::vector<Block> Extraction::blocks() const {
  if (!barrier_) return fixed_.blocks;
  std::vector<Block> result = barrier_->blocks();
  for (Block& block : result) {
    block.first = columns_[block.first];
    if (block.is_pair()) block.second = columns_[block.second];
  }
  return result;
}

/// (x - c)' M (x - c) = (x - c)' (M - B) (x - c) + x'Bx - 2 c'Bx + c'Bc.
Decomposition Extraction::decomposition() const {
  Decomposition result = fixed_;
  if (!barrier_) return result;
  const int n = size();
  MatrixXd taken = MatrixXd::Zero(n, n);
  for (const Block& block : barrier_->blocks()) {
    taken(block.first, block.first) = block.first_entry;
    if (!block.is_pair()) continue;
    taken(block.second, block.second) = block.second_entry;
    taken(block.first, block.second) = taken(block.second, block.first) = block.between;
  }
  const MatrixXd root = MatrixXd(Eigen::Map<const MatrixXd>(matrix_.data(), n, n) - taken).llt().matrixU();
  const VectorXd centre = Eigen::Map<const VectorXd>(centre_.data(), n);
  const VectorXd pull = taken * centre;
  result.linear.constant += pull.dot(centre);
  for (int i = 0; i < n; ++i) {
    result.linear.terms.push_back({columns_[i], -2 * pull[i]});
    Affine& base = result.bases.emplace_back(Affine::number(-root.row(i).dot(centre)));
    for (int k = i; k < n; ++k) base.terms.push_back({columns_[k], root(i, k)});
  }
  normalize(result.linear.terms);
  result.blocks = blocks();
  return result;
}

void Extraction::learn(Point gains, double share, int newton_steps) {
  if (!barrier_) return;
  std::vector<double> own;
  for (const int j : columns_) own.push_back(std::max(0.0, gains[j]));
  if (const double largest = largest_magnitude(own); largest == 0 || std::isinf(largest)) return;
  scale_to_sum_one(own);
  for (std::size_t k = 0; k < own.size(); ++k) weights_[k] += share * (own[k] - weights_[k]);
  barrier_->improve(weights_, barrier_slack, newton_steps);
}

}  // namespace conifer
