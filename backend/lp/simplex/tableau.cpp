#include "backend/lp/simplex/tableau.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace conifer::simplex {
namespace {

/// Starting on a list takes as long as so many of its entries.
constexpr std::size_t entries_a_list = 6;

/// Removes the slacks of some rows from an array by variables.
template <typename Value>
void remove_slacks(std::vector<Value>& values, int columns, std::span<const int> rows) {
  std::size_t kept = columns + rows[0];
  for (std::size_t k = kept; k < values.size(); ++k) {
    if (!rows.empty() && std::cmp_equal(columns + rows[0], k)) {
      rows = rows.subspan(1);
    } else {
      values[kept++] = values[k];
    }
  }
  values.resize(kept);
}

}  // namespace

Tableau::Tableau(const ScaledLp& lp, Scratch& scratch)
    : lp_(&lp),
      scratch_(&scratch),
      row_of_(lp.column_count(), -1),
      rests_(lp.column_count(), Rest::at_lower),
      values_(lp.column_count()),
      reduced_costs_(lp.column_count()),
      kept_weights_(lp.column_count(), 1) {
  for (int j = 0; j < lp.column_count(); ++j) {
    bounds_.push_back(lp.bounds(j));
    costs_.push_back(lp.cost(j));
    place(j, std::abs(bounds_[j].upper) < std::abs(bounds_[j].lower) ? Rest::at_upper : Rest::at_lower);
  }
  add_rows(0);
}

void Tableau::resize_scratch() {
  for (SparseVector* v : {&scratch_->multipliers, &scratch_->column, &scratch_->other, &scratch_->products})
    v->resize(lp_->row_count());
  scratch_->row.resize(lp_->variable_count());
}

void Tableau::reload_bounds(int variable) {
  bounds_[variable] = lp_->bounds(variable);
  unsettled_.push_back(variable);
}

void Tableau::reload_costs() {
  for (int j = 0; j < std::ssize(costs_); ++j) costs_[j] = lp_->cost(j);
  has_reduced_costs_ = is_shifted_ = false;
}

/// The new slacks are basic, so the reduced costs stay, and the factors only gain rows.
void Tableau::add_rows(int first) {
  is_factored_ = is_factored_ && factors_.has_room_for(lp_->row_count());
  resize_scratch();
  for (int i = first; i < lp_->row_count(); ++i) {
    const int slack = lp_->column_count() + i;
    rests_.push_back(Rest::basic);
    bounds_.push_back(lp_->bounds(slack));
    costs_.push_back(0);
    values_.push_back(-dot(lp_->row(i), values_));
    reduced_costs_.push_back(0);
    kept_weights_.push_back(1);
    row_of_.push_back(is_factored_ ? i : -1);
    if (!is_factored_) continue;
    scratch_->entries.clear();
    for (const auto [j, value] : lp_->row(i)) {
      if (rests_[j] == Rest::basic) scratch_->entries.push_back({row_of_[j], value});
    }
    factors_.add_row(scratch_->entries);
    basic_.push_back(slack);
    weights_.push_back(1);
    squared_violations_.push_back(0);
    note_violation(i);
  }
}

void Tableau::remove_rows(std::span<const int> indices) {
  const int columns = lp_->column_count();
  for (std::size_t i = 0; i < basic_.size(); ++i) kept_weights_[basic_[i]] = weights_[i];
  basic_.clear();
  for (const int i : indices) {
    if (rests_[columns + i] != Rest::basic || costs_[columns + i] != 0) has_values_ = has_reduced_costs_ = false;
  }
  for (std::vector<double>* values : {&costs_, &values_, &reduced_costs_, &kept_weights_})
    remove_slacks(*values, columns, indices);
  remove_slacks(rests_, columns, indices);
  remove_slacks(bounds_, columns, indices);
  row_of_.resize(rests_.size());
  is_all_unsettled_ = is_all_unsettled_ || !unsettled_.empty();
  unsettled_.clear();
  is_factored_ = false;
  resize_scratch();
}

void Tableau::set_rest(int variable, Rest rest) {
  const Rest old = rests_[variable];
  if (old == rest || (rest != Rest::basic && (old == Rest::fixed || old == Rest::free))) return;
  if (old == Rest::basic || rest == Rest::basic) is_factored_ = has_reduced_costs_ = has_weights_ = false;
  has_values_ = false;
  is_all_unsettled_ = true;
  if (rest == Rest::basic) {
    rests_[variable] = rest;
  } else {
    place(variable, rest);
  }
}

/// At the bound wished for, or else at the other, or else at 0.
void Tableau::place(int variable, Rest wish) {
  const auto [lower, upper] = bounds_[variable];
  const bool is_up = upper < infinity && (wish == Rest::at_upper || lower == -infinity);
  rests_[variable] = lower == upper      ? Rest::fixed
                     : is_up             ? Rest::at_upper
                     : lower > -infinity ? Rest::at_lower
                                         : Rest::free;
  values_[variable] = is_up ? upper : lower > -infinity ? lower : 0;
}

void Tableau::refactor() {
  const int columns = lp_->column_count();
  const int rows = lp_->row_count();
  for (std::size_t i = 0; i < basic_.size(); ++i) kept_weights_[basic_[i]] = weights_[i];
  scratch_->columns.clear();
  for (int j = 0; j < columns; ++j) {
    if (rests_[j] == Rest::basic) scratch_->columns.push_back(j);
  }
  scratch_->is_open.resize(rows);
  for (int i = 0; i < rows; ++i) scratch_->is_open[i] = static_cast<char>(rests_[columns + i] != Rest::basic);
  factors_.factor(*lp_, scratch_->columns, scratch_->is_open, scratch_->elimination, basic_);
  std::ranges::fill(row_of_, -1);
  weights_.resize(rows);
  squared_violations_.resize(rows);
  for (int i = 0; i < rows; ++i) {
    if (rests_[basic_[i]] != Rest::basic) has_reduced_costs_ = false;
    rests_[basic_[i]] = Rest::basic;
    row_of_[basic_[i]] = i;
    weights_[i] = has_weights_ ? kept_weights_[basic_[i]] : 1;
  }
  has_weights_ = true;
  for (const int j : scratch_->columns) {
    if (row_of_[j] >= 0) continue;
    const bool is_nearer_upper = bounds_[j].upper - values_[j] < values_[j] - bounds_[j].lower;
    place(j, is_nearer_upper ? Rest::at_upper : Rest::at_lower);
    has_reduced_costs_ = false;
  }
  is_factored_ = true;
  has_values_ = false;
}

void Tableau::compute_reduced_costs() {
  SparseVector& y = scratch_->other;
  y.clear();
  for (int i = 0; i < lp_->row_count(); ++i) {
    if (costs_[basic_[i]] != 0) y.add(i, costs_[basic_[i]]);
  }
  factors_.solve_transposed(y);
  reduced_costs_ = costs_;
  for (const int i : y.nonzeros()) {
    const double multiplier = y.values[i];
    for (const auto [j, value] : lp_->row(i)) reduced_costs_[j] -= multiplier * value;
    reduced_costs_[lp_->column_count() + i] -= multiplier;
    operations_ += lp_->row(i).size() + 4;
  }
  for (const int j : basic_) reduced_costs_[j] = 0;
  operations_ += 2 * costs_.size();
  has_reduced_costs_ = is_all_unsettled_ = true;
  are_fixed_costs_stale_ = false;
}

void Tableau::add_column(int variable, double factor, SparseVector& to) const {
  if (variable >= lp_->column_count()) return to.add(variable - lp_->column_count(), factor);
  for (const auto [i, value] : lp_->column(variable)) to.add(i, factor * value);
}

void Tableau::compute_values() {
  SparseVector& sum = scratch_->other;
  sum.clear();
  objective_ = 0;
  for (int j = 0; j < std::ssize(values_); ++j) {
    if (values_[j] == 0 || rests_[j] == Rest::basic) continue;
    add_column(j, values_[j], sum);
    objective_ += costs_[j] * values_[j];
  }
  factors_.solve(sum);
  for (int i = 0; i < lp_->row_count(); ++i) {
    values_[basic_[i]] = -sum.values[i];
    objective_ -= costs_[basic_[i]] * sum.values[i];
    note_violation(i);
  }
  operations_ += 4 * values_.size() + lp_->nonzeros() / 2;
  has_values_ = true;
}

void Tableau::update() {
  if (!is_factored_) refactor();
  if (!has_reduced_costs_) compute_reduced_costs();
  if (!has_values_) compute_values();
}

/// Puts a variable where its bounds and its reduced cost want it, and notes the move for the basic variables.
void Tableau::settle(int variable, double dual_tolerance) {
  if (rests_[variable] == Rest::basic) return;
  const double cost = reduced_costs_[variable];
  const double old = values_[variable];
  // Without a preference it stays as near as it can, which keeps the basic variables where they are.
  const bool is_nearer_upper = bounds_[variable].upper - old < old - bounds_[variable].lower;
  const bool wants_upper = std::abs(cost) > dual_tolerance ? cost < 0 : is_nearer_upper;
  place(variable, wants_upper ? Rest::at_upper : Rest::at_lower);
  if (has_values_ && values_[variable] != old) {
    add_column(variable, values_[variable] - old, scratch_->other);
    objective_ += cost * (values_[variable] - old);
  }
  if (dual_violation(variable) > dual_tolerance) shift_cost(variable, -cost);
}

void Tableau::prepare(double dual_tolerance) {
  if (!is_factored_) refactor();
  // The objective comes with the values, and changes with the costs.
  has_values_ = has_values_ && has_reduced_costs_;
  if (!has_reduced_costs_ || are_fixed_costs_stale_) compute_reduced_costs();
  scratch_->has_movable = false;
  scratch_->other.clear();
  for (int j = 0; is_all_unsettled_ && j < std::ssize(values_); ++j) settle(j, dual_tolerance);
  operations_ += 4 * (is_all_unsettled_ ? values_.size() : unsettled_.size());
  for (const int j : unsettled_) settle(j, dual_tolerance);
  if (has_values_) {
    if (scratch_->other.count > 0) factors_.solve(scratch_->other);
    subtract_from_basic(scratch_->other, 1);
    for (const int j : unsettled_) {
      if (rests_[j] == Rest::basic) note_violation(row_of_[j]);
    }
  } else {
    compute_values();
  }
  unsettled_.clear();
  is_all_unsettled_ = false;
}

void Tableau::set_primal_tolerance(double tolerance) {
  if (tolerance != primal_tolerance_) has_values_ = false;
  primal_tolerance_ = tolerance;
}

void Tableau::subtract_from_basic(const SparseVector& change, double factor) {
  for (const int i : change.nonzeros()) {
    values_[basic_[i]] -= factor * change.values[i];
    note_violation(i);
  }
  operations_ += 3 * static_cast<std::size_t>(change.count);
}

void Tableau::shift_cost(int variable, double shift) {
  costs_[variable] += shift;
  reduced_costs_[variable] += shift;
  objective_ += shift * values_[variable];
  is_shifted_ = true;
}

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
  factors_.solve(sum);
  subtract_from_basic(sum, 1);
}

void Tableau::compute_multipliers(int row) {
  scratch_->multipliers.clear();
  scratch_->multipliers.add(row, 1);
  factors_.solve_transposed(scratch_->multipliers, true);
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
    row.values[j] = is_kept ? entry : 0;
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
      for (const auto [j, value] : lp_->row(i)) row.add(j, multiplier * value);
    } else {
      for (const auto [j, value] : lp_->row(i)) values[j] += multiplier * value;
    }
  }
  int* __restrict places = row.places.data();
  int kept = 0;
  for (int k = 0, count = is_sparse ? row.count : lp_->column_count(); k < count; ++k) {
    const int j = is_sparse ? places[k] : k;
    const int is_kept =
        static_cast<int>(!(std::abs(values[j]) <= negligible)) & static_cast<int>(rests_[j] != Rest::basic);
    values[j] = std::bit_cast<double>(std::bit_cast<std::int64_t>(values[j]) & -std::int64_t{is_kept});
    places[kept] = j;
    kept += is_kept;
  }
  row.count = kept;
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
    if (rests_[lp_->column_count() + i] != Rest::basic)
      row.add(lp_->column_count() + i, scratch_->multipliers.values[i]);
  }
  operations_ += 6 * static_cast<std::size_t>(row.count);
}

void Tableau::compute_column(int variable) {
  scratch_->column.clear();
  add_column(variable, 1, scratch_->column);
  factors_.solve(scratch_->column, true);
}

void Tableau::compute_column_and_products(int variable) {
  scratch_->column.clear();
  add_column(variable, 1, scratch_->column);
  factors_.solve_entering_with(scratch_->column, scratch_->multipliers, scratch_->products);
}

void Tableau::move(int entering, double step) {
  subtract_from_basic(scratch_->column, step);
  values_[entering] += step;
  objective_ += reduced_costs_[entering] * step;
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
  row_of_[leaving] = -1;
  rests_[entering] = Rest::basic;
  row_of_[entering] = row;
  basic_[row] = entering;
  note_violation(row);
  factors_.replace(row, scratch_->column.values[row]);
  if (factors_.is_worn()) forget_factors();
}

std::size_t Tableau::take_operations() { return std::exchange(operations_, 0) + factors_.take_operations(); }

}  // namespace conifer::simplex
