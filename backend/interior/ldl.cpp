#include "backend/interior/ldl.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include "backend/core/invariant.hpp"

namespace conifer {
namespace {

/// Dense kernels pay from this order on. They eliminate a panel of so many columns at a time.
constexpr int smallest_dense_block = 24;
constexpr int panel_width = 32;
constexpr int most_refinements = 8;
/// Refinement ends when a round no longer divides the residual by this.
constexpr double least_refinement_gain = 3;
/// In exact arithmetic, a pivot has its sign and at least the size of the regularisation. One below this share of that
/// is rounding error, and is replaced by one that is large enough to do no harm.
constexpr double least_share_of_regularization = 1e-5;
constexpr double replacement_pivot = 1e-7;
/// A column of L with c entries takes work for each of them, and for each of its c^2 updates.
constexpr double work_per_factor_entry = 0.02;
constexpr double work_per_sparse_update = 6e-4;
constexpr double work_per_dense_update = 2e-4;
constexpr int rows_between_budget_checks = 256;

std::vector<int> minimum_degree_order(std::span<const QuasiDefiniteSolver::Position> pattern, int size) {
  std::vector<Eigen::Triplet<float>> entries;
  entries.reserve(pattern.size());
  for (const auto [row, column] : pattern) entries.emplace_back(std::min(row, column), std::max(row, column), 1);
  Eigen::SparseMatrix<float> upper(size, size);
  upper.setFromTriplets(entries.begin(), entries.end());
  Eigen::AMDOrdering<int>::PermutationType permutation;
  if (size > 0) Eigen::AMDOrdering<int>()(upper.selfadjointView<Eigen::Upper>(), permutation);
  std::vector<int> order(size);
  for (int k = 0; k < size; ++k) order[permutation.indices()[k]] = k;
  return order;
}

}  // namespace

QuasiDefiniteSolver::QuasiDefiniteSolver(std::span<const Position> pattern, const std::vector<int>& signs)
    : size_(static_cast<int>(signs.size())),
      order_(minimum_degree_order(pattern, size_)),
      signs_(size_),
      starts_(size_ + 1),
      rows_(pattern.size()),
      values_(pattern.size()),
      slots_(pattern.size()),
      inverse_pivots_(size_),
      work_(size_) {
  for (int i = 0; i < size_; ++i) signs_[order_[i]] = signs[i];
  for (const auto [row, column] : pattern) ++starts_[std::max(order_[row], order_[column]) + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<std::size_t> next = starts_;
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    const auto [row, column] = std::minmax(order_[pattern[k].row], order_[pattern[k].column]);
    slots_[k] = row == column ? starts_[column + 1] - 1 : next[column];
    if (row != column) ++next[column];
    rows_[slots_[k]] = row;
  }
  analyse();
}

/// Row k of L holds the nodes on the paths from its entries to k in the elimination tree, where the parent of a column
/// is the first row below the diagonal in which L has an entry. One walk over all rows counts the entries of each
/// column, and a second one records them.
void QuasiDefiniteSolver::analyse() {
  std::vector<int> parents(size_, -1);
  std::vector<int> marks(size_, -1);
  const auto walk_row = [&](int k, int limit, auto visit) {
    marks[k] = k;
    for (std::size_t p = starts_[k]; p < starts_[k + 1]; ++p) {
      for (int i = rows_[p]; i < limit && marks[i] != k; i = parents[i]) {
        if (parents[i] < 0) parents[i] = k;
        marks[i] = k;
        visit(i);
      }
    }
  };
  std::vector<std::size_t> counts(size_);
  for (int k = 0; k < size_; ++k) walk_row(k, size_, [&](int i) { ++counts[i]; });
  // The dense block takes the last columns, for as long as they are at least half full.
  sparse_size_ = size_;
  while (sparse_size_ > 0 && 2 * counts[sparse_size_ - 1] >= static_cast<std::size_t>(size_ - sparse_size_))
    --sparse_size_;
  if (size_ - sparse_size_ < smallest_dense_block) sparse_size_ = size_;
  dense_.resize(static_cast<std::size_t>(size_ - sparse_size_) * (size_ - sparse_size_));

  for (int k = 0; k < size_; ++k) {
    const auto count = static_cast<double>(counts[k]);
    const double per_update = k < sparse_size_ ? work_per_sparse_update : work_per_dense_update;
    work_per_factor_ += count * (work_per_factor_entry + per_update * count);
  }
  factor_starts_.assign(sparse_size_ + 1, 0);
  std::partial_sum(counts.begin(), counts.begin() + sparse_size_, factor_starts_.begin() + 1);
  factor_rows_.resize(factor_starts_.back());
  factor_values_.resize(factor_starts_.back());
  factor_ends_ = factor_starts_;
  std::fill(marks.begin(), marks.end(), -1);
  reach_starts_.assign(1, 0);
  for (int k = 0; k < size_; ++k) {
    walk_row(k, sparse_size_, [&](int i) {
      reach_.push_back(i);
      factor_rows_[factor_ends_[i]++] = k;
    });
    std::sort(reach_.begin() + static_cast<std::ptrdiff_t>(reach_starts_.back()), reach_.end());
    reach_starts_.push_back(reach_.size());
  }
}

double QuasiDefiniteSolver::safe_pivot(int k, double pivot) const {
  return signs_[k] * pivot > least_share_of_regularization * regularization_ ? pivot : signs_[k] * replacement_pivot;
}

/// Computes the sparse part of row k of L. For a row of the dense block, what remains goes into the block.
///
/// With the rows before k factored, and a the part of column k above the diagonal, solving L y = a gives
///
///     L_ki = y_i / D_i,  and  D_k = A_kk - sum L_ki y_i.
void QuasiDefiniteSolver::eliminate_row(int k) {
  for (std::size_t p = starts_[k]; p < starts_[k + 1]; ++p) work_[rows_[p]] = values_[p];
  double pivot = std::exchange(work_[k], 0) + signs_[k] * regularization_;
  for (std::size_t q = reach_starts_[k]; q < reach_starts_[k + 1]; ++q) {
    const int i = reach_[q];
    const double y = std::exchange(work_[i], 0);
    const std::size_t end = factor_ends_[i]++;
    for (std::size_t p = factor_starts_[i]; p < end; ++p) work_[factor_rows_[p]] -= factor_values_[p] * y;
    factor_values_[end] = y * inverse_pivots_[i];
    pivot -= factor_values_[end] * y;
  }
  if (k < sparse_size_) {
    inverse_pivots_[k] = 1 / safe_pivot(k, pivot);
    return;
  }
  const std::size_t side = size_ - sparse_size_;
  work_[k] = pivot;
  for (int i = sparse_size_; i <= k; ++i)
    dense_[(i - sparse_size_) * side + (k - sparse_size_)] = std::exchange(work_[i], 0);
}

/// Within a panel, each column is updated by the panel's earlier ones and divided by its pivot. The whole panel P then
/// leaves the rest of the block as one product, P D P'.
bool QuasiDefiniteSolver::factor_dense_block(Budget& budget) {
  const int side = size_ - sparse_size_;
  Eigen::Map<Eigen::MatrixXd> block(dense_.data(), side, side);
  Eigen::VectorXd pivots(side);
  Eigen::MatrixXd scaled;
  for (int first = 0; first < side; first += panel_width) {
    const int width = std::min(panel_width, side - first);
    for (int k = first; k < first + width; ++k) {
      const Eigen::VectorXd row =
          block.row(k).segment(first, k - first).transpose().cwiseProduct(pivots.segment(first, k - first));
      block.col(k).tail(side - k).noalias() -= block.block(k, first, side - k, k - first) * row;
      pivots[k] = safe_pivot(sparse_size_ + k, block(k, k));
      inverse_pivots_[sparse_size_ + k] = 1 / pivots[k];
      block.col(k).tail(side - k) *= inverse_pivots_[sparse_size_ + k];
    }
    const int rest = side - first - width;
    const auto panel = block.block(first + width, first, rest, width);
    scaled = panel * pivots.segment(first, width).asDiagonal();
    if (rest > 0) block.bottomRightCorner(rest, rest).triangularView<Eigen::Lower>() -= scaled * panel.transpose();
    if (budget.exhausted()) return false;
  }
  return true;
}

bool QuasiDefiniteSolver::factor(Point values, double regularization, Budget& budget) {
  invariant(values.size() == slots_.size(), "a matrix has one value for each entry of its pattern");
  regularization_ = regularization;
  budget.spend(work_per_factor_);
  for (std::size_t k = 0; k < slots_.size(); ++k) values_[slots_[k]] = values[k];
  factor_ends_ = factor_starts_;
  std::fill(work_.begin(), work_.end(), 0);
  for (int k = 0; k < size_; ++k) {
    if (k % rows_between_budget_checks == 0 && budget.exhausted()) return false;
    eliminate_row(k);
  }
  const bool is_complete = factor_dense_block(budget);
  return is_complete &&
         std::all_of(inverse_pivots_.begin(), inverse_pivots_.end(), [](double x) { return std::isfinite(x); });
}

/// Replaces x by L'^-1 D^-1 L^-1 x.
void QuasiDefiniteSolver::substitute(std::vector<double>& x) const {
  const int side = size_ - sparse_size_;
  const Eigen::Map<const Eigen::MatrixXd> block(dense_.data(), side, side);
  Eigen::Map<Eigen::VectorXd> tail(x.data() + sparse_size_, side);
  for (int i = 0; i < sparse_size_; ++i) {
    const double value = x[i];
    for (std::size_t p = factor_starts_[i]; p < factor_starts_[i + 1]; ++p)
      x[factor_rows_[p]] -= factor_values_[p] * value;
  }
  block.triangularView<Eigen::UnitLower>().solveInPlace(tail);
  for (int i = 0; i < size_; ++i) x[i] *= inverse_pivots_[i];
  block.transpose().triangularView<Eigen::UnitUpper>().solveInPlace(tail);
  for (int i = sparse_size_; i-- > 0;) {
    double value = x[i];
    for (std::size_t p = factor_starts_[i]; p < factor_starts_[i + 1]; ++p)
      value -= factor_values_[p] * x[factor_rows_[p]];
    x[i] = value;
  }
}

/// Sets r = b - A x for the matrix without regularisation, and returns its largest magnitude.
double QuasiDefiniteSolver::residual(const std::vector<double>& b, const std::vector<double>& x,
                                     std::vector<double>& r) const {
  r = b;
  for (int k = 0; k < size_; ++k) {
    const std::size_t diagonal = starts_[k + 1] - 1;
    double sum = values_[diagonal] * x[k];
    for (std::size_t p = starts_[k]; p < diagonal; ++p) {
      sum += values_[p] * x[rows_[p]];
      r[rows_[p]] -= values_[p] * x[k];
    }
    r[k] -= sum;
  }
  return largest_magnitude(r);
}

/// Each round of refinement adds (L D L')^-1 (b - A x) to x, and is kept if it lowers the residual.
void QuasiDefiniteSolver::solve(std::vector<double>& x, double tolerance) {
  invariant(std::ssize(x) == size_, "a right-hand side has one value for each row of the matrix");
  std::vector<double> b(size_);
  for (int i = 0; i < size_; ++i) b[order_[i]] = x[i];
  const double enough = tolerance * largest_magnitude(b);
  std::vector<double> best = b;
  substitute(best);
  double error = residual(b, best, work_);
  for (int round = 0; round < most_refinements && error > enough; ++round) {
    x = work_;
    substitute(x);
    for (int i = 0; i < size_; ++i) x[i] += best[i];
    const double before = error;
    error = residual(b, x, work_);
    if (error < before) best.swap(x);
    if (!(error < before / least_refinement_gain)) break;
  }
  for (int i = 0; i < size_; ++i) x[i] = best[order_[i]];
}

}  // namespace conifer
