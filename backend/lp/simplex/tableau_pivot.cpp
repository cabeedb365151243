// The parts of a pivot.

#include <algorithm>
#include <utility>

#include "backend/core/wide.hpp"
#include "backend/lp/simplex/tableau.hpp"

namespace conifer::simplex {
namespace {

/// Starting on a list takes as long as so many of its entries.
constexpr std::size_t entries_a_list = 6;

/// The update of a weight may cancel to nothing.
constexpr double least_weight = 1e-4;

CONIFER_WIDE void clear_basic(double* __restrict values, const Rest* __restrict rests, int size) {
  for (int j = 0; j < size; ++j) values[j] = kept_if(rests[j] != Rest::basic, values[j]);
}

}  // namespace

void Tableau::flip(std::span<const int> variables) {
  if (variables.empty()) return;
  SparseVector& sum = scratch_->other;
  sum.clear();
  for (const int j : variables) {
    const double old = values_[j];
    place(j, rests_[j] == Rest::at_lower ? Rest::at_upper : Rest::at_lower);
    add_column(j, values_[j] - old, sum);
    objective_ += reduced_costs_[j] * (values_[j] - old);
  }
  inverse_->solve(sum);
  subtract_from_basic(sum, 1);
}

void Tableau::compute_multipliers(int row) {
  inverse_->compute_multipliers(row, basic_[row], *scratch_);
  double squared_length = 0;
  for (const int i : scratch_->multipliers.nonzeros())
    squared_length += scratch_->multipliers.values[i] * scratch_->multipliers.values[i];
  weights_[row] = std::max(least_weight, squared_length);
}

void Tableau::list_movable_columns() {
  scratch_->movable.clear();
  scratch_->movable_nonzeros = 0;
  for (int j = 0; j < lp_->column_count(); ++j) {
    if (bounds_[j].is_point()) continue;
    scratch_->movable.push_back(j);
    scratch_->movable_nonzeros += lp_->column(j).size() + entries_a_list;
  }
  scratch_->has_movable = true;
  operations_ += 2 * static_cast<std::size_t>(lp_->column_count());
}

void Tableau::compute_row_by_columns() {
  SparseVector& row = scratch_->row;
  for (const int j : scratch_->movable) {
    if (rests_[j] == Rest::basic) continue;
    const double entry = dot(lp_->column(j), scratch_->multipliers.values);
    const bool is_kept = std::abs(entry) > negligible;
    row.values[j] = kept_if(is_kept, entry);
    row.places[row.count] = j;
    row.count += static_cast<int>(is_kept);
  }
  are_fixed_costs_stale_ = are_fixed_costs_stale_ || std::ssize(scratch_->movable) < lp_->column_count();
  operations_ += scratch_->movable_nonzeros / 2;
}

void Tableau::compute_row_by_rows(bool is_sparse) {
  SparseVector& row = scratch_->row;
  double* __restrict values = row.values.data();
  for (const int i : scratch_->multipliers.nonzeros()) {
    const double multiplier = scratch_->multipliers.values[i];
    if (is_sparse) {
      row.add(lp_->row(i), multiplier);
    } else {
      for (const auto [j, value] : lp_->row(i)) values[j] += multiplier * value;
    }
  }
  if (is_sparse) {
    row.keep_only([&](int j) { return (rests_[j] != Rest::basic) & !(std::abs(values[j]) <= negligible); });
  } else {
    clear_basic(values, rests_.data(), lp_->column_count());
    row.find_nonzeros(negligible, lp_->column_count());
  }
}

/// By the rows with a multiplier, or by the columns that can move, whichever have fewer entries.
void Tableau::compute_row() {
  SparseVector& row = scratch_->row;
  row.clear();
  std::size_t by_rows = 0;
  for (const int i : scratch_->multipliers.nonzeros()) by_rows += lp_->row(i).size() + entries_a_list;
  const bool is_sparse = std::cmp_less(by_rows, lp_->column_count());
  if (!is_sparse && !scratch_->has_movable) list_movable_columns();
  if (!is_sparse && scratch_->movable_nonzeros < by_rows + lp_->column_count()) {
    compute_row_by_columns();
  } else {
    compute_row_by_rows(is_sparse);
    operations_ += is_sparse ? 2 * by_rows : by_rows / 2 + lp_->column_count();
  }
  for (const int i : scratch_->multipliers.nonzeros()) {
    const int slack = lp_->column_count() + i;
    if (rests_[slack] == Rest::basic) continue;
    row.values[slack] = scratch_->multipliers.values[i];
    row.places[row.count++] = slack;
  }
  operations_ += 6 * static_cast<std::size_t>(row.count);
}

void Tableau::compute_column(int variable, bool updates_weights) {
  scratch_->column.clear();
  add_column(variable, 1, scratch_->column);
  inverse_->solve_entering(*scratch_, updates_weights);
  updates_weights_ = updates_weights || inverse_->dense() != nullptr;
}

/// With the entering column a and the products tau, the weights become w_i - 2 (a_i / a_r) tau_i + (a_i / a_r)^2 w_r,
/// and w_r / a_r^2 (Forrest and Goldfarb).
void Tableau::update_weights(int row) {
  const SparseVector& column = scratch_->column;
  const double inverse_pivot = 1 / column.values[row];
  const double leaving = weights_[row];
  for (const int i : column.nonzeros()) {
    const double ratio = column.values[i] * inverse_pivot;
    weights_[i] = std::max(least_weight, weights_[i] + ratio * (ratio * leaving - 2 * scratch_->products.values[i]));
  }
  weights_[row] = std::max(least_weight, leaving * inverse_pivot * inverse_pivot);
}

void Tableau::replace(int row, int entering) {
  inverse_->replace(row, basic_[row], entering, *scratch_);
  if (updates_weights_) update_weights(row);
  row_of_[basic_[row]] = -1;
  row_of_[entering] = row;
  basic_[row] = entering;
}

void Tableau::move(int entering, double step) {
  subtract_from_basic(scratch_->column, step);
  values_[entering] += step;
  objective_ += reduced_costs_[entering] * step;
}

void Tableau::swap_places(int row, int entering) {
  place(basic_[row], Rest::at_lower);
  rests_[entering] = Rest::basic;
  replace(row, entering);
  has_values_ = has_reduced_costs_ = false;
  if (inverse_->is_worn()) refactor();
}

/// The reduced costs lose the multiple of the row that makes the entering one 0.
void Tableau::exchange(int row, int entering, bool leaves_at_upper) {
  const SparseVector& alpha = scratch_->row;
  const int leaving = basic_[row];
  const double step = reduced_costs_[entering] / alpha.values[entering];
  if (step != 0) {
    for (const int j : alpha.nonzeros()) reduced_costs_[j] -= step * alpha.values[j];
  }
  reduced_costs_[entering] = 0;
  reduced_costs_[leaving] = -step;
  place(leaving, leaves_at_upper ? Rest::at_upper : Rest::at_lower);
  rests_[entering] = Rest::basic;
  replace(row, entering);
  note_violation(row);
  if (inverse_->is_worn()) return forget_factors();
  inverse_->reconsider(basic_);
}

}  // namespace conifer::simplex
