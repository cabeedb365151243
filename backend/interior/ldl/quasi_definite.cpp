#include "backend/interior/ldl/quasi_definite.hpp"

#include <algorithm>

#include "backend/core/invariant.hpp"
#include "backend/core/kernels.hpp"
#include "dcp/conic/dense.hpp"

namespace conifer {
namespace {

constexpr int most_refinements = 8;
/// Refinement ends when a round no longer divides the residual by this.
constexpr double least_refinement_gain = 3;
/// Dense blocks pay from so many updates for each entry of the factor.
constexpr double supernodal_updates_an_entry = 24;
/// Loading OpenBLAS takes as long as all factorisations of a solve do with so many updates.
constexpr double updates_that_pay_for_the_library = 1e6;
/// A column of L with c entries takes work for each of them, and for each of its c^2 updates.
constexpr double work_per_factor_entry = 0.02;
constexpr double work_per_scalar_update = 6e-4;
constexpr double work_per_dense_update = 5e-5;
/// With the zeros of the blocks, or with the indices.
constexpr double bytes_per_factor_entry = 12;

}  // namespace

QuasiDefiniteSolver::QuasiDefiniteSolver(std::span<const ldl::Position> pattern, const std::vector<int>& signs,
                                         Budget& budget)
    : budget_(budget), signs_(signs.size()), side_(signs.size()) {
  std::optional<ldl::Analysis> analysis = ldl::analyse(pattern, static_cast<int>(signs.size()), budget);
  if (!analysis || !budget.has_room_for(bytes_per_factor_entry * analysis->nonzeros)) return;
  analysis_ = std::move(*analysis);
  for (int i = 0; i < analysis_.size(); ++i) signs_[analysis_.order[i]] = signs[i];
  work_ = work_per_factor_entry * analysis_.nonzeros + work_of_updates();
}

double QuasiDefiniteSolver::work_of_updates() const {
  return (has_long_columns() ? work_per_dense_update : work_per_scalar_update) * analysis_.updates;
}

bool QuasiDefiniteSolver::has_long_columns() const {
  return analysis_.updates > supernodal_updates_an_entry * analysis_.nonzeros;
}

bool QuasiDefiniteSolver::factor(Point values, double regularization, double balance) {
  if (work_ == infinity) return false;
  invariant(values.size() == analysis_.slots.size(), "a matrix has one value for each entry of its pattern");
  if (!factor_) factor_ = (has_long_columns() ? ldl::supernodal_factor : ldl::scalar_factor)(analysis_);
  budget_.spend(work_);
  row_weights_.resize(signs_.size());
  for (std::size_t k = 0; k < signs_.size(); ++k) {
    signs_[k] = signs_[k] > 0 ? balance : -1 / balance;
    row_weights_[k] = signs_[k] > 0 ? 1 : balance;
  }
  values_.assign(analysis_.rows.size(), 0);
  for (std::size_t k = 0; k < values.size(); ++k) values_[analysis_.slots[k]] += values[k];
  std::optional<dense::Threads> built_in;
  if (analysis_.updates < updates_that_pay_for_the_library) built_in.emplace(dense::Threads::without_library);
  const bool is_complete = factor_->compute(values_, {signs_, regularization}, budget_);
  return is_complete && largest_magnitude(factor_->inverse_pivots) < infinity;
}

double QuasiDefiniteSolver::weighted_size(Point side) const {
  return wide::largest_product(side.data(), row_weights_.data(), static_cast<int>(side.size()));
}

/// Of the matrix without regularisation. Returns its weighted size.
double QuasiDefiniteSolver::residual(const std::vector<double>& x) {
  residual_.resize(x.size());
  for (int k = 0; k < analysis_.size(); ++k) {
    const std::size_t diagonal = analysis_.starts[k + 1] - 1;
    const double own = x[k];
    double sum = values_[diagonal] * own;
    for (std::size_t p = analysis_.starts[k]; p < diagonal; ++p) {
      sum += values_[p] * x[analysis_.rows[p]];
      residual_[analysis_.rows[p]] -= values_[p] * own;
    }
    residual_[k] = side_[k] - sum;
  }
  return weighted_size(residual_);
}

/// Each round of refinement adds (L D L')^-1 (b - A x) to x, and is kept if it lowers the residual.
void QuasiDefiniteSolver::solve(std::vector<double>& x, double tolerance) {
  const int size = analysis_.size();
  invariant(std::ssize(x) == size, "a right-hand side has one value for each row of the matrix");
  for (int i = 0; i < size; ++i) side_[analysis_.order[i]] = x[i];
  if (tolerance == infinity) {
    factor_->substitute(side_);
    for (int i = 0; i < size; ++i) x[i] = side_[analysis_.order[i]];
    return;
  }
  const double enough = tolerance * weighted_size(side_);
  best_ = side_;
  factor_->substitute(best_);
  double error = residual(best_);
  for (int round = 0; round < most_refinements && error > enough && !budget_.exhausted(); ++round) {
    x.swap(residual_);
    factor_->substitute(x);
    for (int i = 0; i < size; ++i) x[i] += best_[i];
    const double before = error;
    error = residual(x);
    if (error < before) best_.swap(x);
    if (!(error < before / least_refinement_gain)) break;
  }
  for (int i = 0; i < size; ++i) x[i] = best_[analysis_.order[i]];
}

}  // namespace conifer
