// How a tableau follows the changes of its LP and its basis.

#include "backend/lp/simplex/tableau.hpp"

#include <algorithm>
#include <utility>

#include "backend/core/wide.hpp"

namespace conifer::simplex {
namespace {

/// On the way to another basis, a pivot is at least this share of its column's largest entry.
constexpr double jump_threshold = 1e-3;

CONIFER_WIDE int count_wrong_signs(const Rest* rests, const double* costs, std::size_t size, double tolerance) {
  int count = 0;
  for (std::size_t j = 0; j < size; ++j) {
    const int may_rise = static_cast<int>(rests[j] == Rest::at_lower) | static_cast<int>(rests[j] == Rest::free);
    const int may_fall = static_cast<int>(rests[j] == Rest::at_upper) | static_cast<int>(rests[j] == Rest::free);
    count += (may_rise & static_cast<int>(costs[j] < -tolerance)) | (may_fall & static_cast<int>(costs[j] > tolerance));
  }
  return count;
}

}  // namespace

Tableau::Tableau(const ScaledLp& lp, Inverse& inverse, Scratch& scratch)
    : lp_(&lp),
      scratch_(&scratch),
      inverse_(&inverse),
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
  has_reduced_costs_ = false;
  shifts_ = 0;
}

void Tableau::use_unit_bounds(bool is_used) {
  for (int j = 0; j < std::ssize(bounds_); ++j) {
    const Interval own = lp_->bounds(j);
    bounds_[j] = is_used ? Interval{own.lower == -infinity ? -1.0 : 0.0, own.upper == infinity ? 1.0 : 0.0} : own;
  }
  reload_costs();
}

/// The new slacks are basic, so the reduced costs stay, and the factors only gain rows.
void Tableau::add_rows(int first) {
  is_factored_ = is_factored_ && inverse_->has_room_for(lp_->row_count());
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
      if (row_of_[j] >= 0) scratch_->entries.push_back({row_of_[j], value});
    }
    basic_.push_back(slack);
    weights_.push_back(inverse_->add_row(scratch_->entries));
    squared_violations_.push_back(0);
    note_violation(i);
  }
}

/// The last place takes that of each slack.
void Tableau::remove_basic_slacks(std::span<const int> rows) {
  const int columns = lp_->column_count();
  for (const int i : rows) {
    const int place = row_of_[columns + i];
    inverse_->dense()->remove_place(place, basic_.back());
    row_of_[basic_.back()] = place;
    basic_[place] = basic_.back();
    basic_.pop_back();
    for (std::vector<double>* values : {&weights_, &squared_violations_}) {
      (*values)[place] = values->back();
      values->pop_back();
    }
  }
  inverse_->dense()->forget_rows(rows);
  erase_at(row_of_, columns, rows);
  for (int j = columns + rows[0]; j < std::ssize(row_of_); ++j) {
    if (row_of_[j] >= 0) basic_[row_of_[j]] = j;
  }
}

void Tableau::remove_rows(std::span<const int> indices) {
  const int columns = lp_->column_count();
  for (const int i : indices) {
    if (rests_[columns + i] != Rest::basic || costs_[columns + i] != 0) has_values_ = has_reduced_costs_ = false;
    is_factored_ = is_factored_ && row_of_[columns + i] >= 0 && inverse_->dense() != nullptr;
  }
  if (is_factored_) {
    remove_basic_slacks(indices);
  } else {
    for (std::size_t i = 0; i < basic_.size(); ++i) kept_weights_[basic_[i]] = weights_[i];
    basic_.clear();
    erase_at(row_of_, columns, indices);
  }
  for (std::vector<double>* values : {&costs_, &values_, &reduced_costs_, &kept_weights_})
    erase_at(*values, columns, indices);
  erase_at(rests_, columns, indices);
  erase_at(bounds_, columns, indices);
  // Those variables may be renumbered.
  if (!unsettled_.empty()) has_values_ = false;
  is_all_unsettled_ = is_all_unsettled_ || !unsettled_.empty();
  unsettled_.clear();
  resize_scratch();
}

void Tableau::set_rest(int variable, Rest rest) {
  const Rest old = rests_[variable];
  if (old == rest || (rest != Rest::basic && (old == Rest::fixed || old == Rest::free))) return;
  if (old == Rest::basic || rest == Rest::basic) {
    has_jumped_ = true;
    has_reduced_costs_ = false;
  }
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

/// Each variable that has become basic takes the place of the one with the largest pivot, among those that must leave.
/// One whose pivots are all small waits for its next turn. Returns whether the basis was reached.
bool Tableau::pivot_to_basis() {
  std::vector<int>& waiting = scratch_->columns;
  waiting.clear();
  for (int j = 0; j < std::ssize(rests_); ++j) {
    if (rests_[j] == Rest::basic && row_of_[j] < 0) waiting.push_back(j);
  }
  const bool is_near = inverse_->plan_jump(static_cast<int>(waiting.size()));
  if (!is_near || !is_factored_) return false;
  const SparseVector& column = scratch_->column;
  for (std::size_t next = 0, passed_over = 0; next < waiting.size(); ++next) {
    const int entering = waiting[next];
    compute_column(entering, true);
    int row = -1;
    double pivot = 0;
    double largest = 1;
    for (const int i : column.nonzeros()) {
      largest = std::max(largest, std::abs(column.values[i]));
      if (rests_[basic_[i]] == Rest::basic || std::abs(column.values[i]) <= pivot) continue;
      pivot = std::abs(column.values[i]);
      row = i;
    }
    if (pivot < jump_threshold * largest) {
      waiting.push_back(entering);
      if (++passed_over >= waiting.size() - next - 1) return false;
      continue;
    }
    passed_over = 0;
    compute_multipliers(row);
    replace(row, entering);
  }
  return !inverse_->is_worn() && std::ranges::all_of(basic_, [&](int j) { return rests_[j] == Rest::basic; });
}

void Tableau::follow_basis() {
  if (has_jumped_) {
    has_jumped_ = false;
    is_factored_ = pivot_to_basis();
    has_weights_ = is_factored_;
  }
  if (!is_factored_) refactor();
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
  inverse_->factor(scratch_->columns, scratch_->is_open, basic_);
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
  inverse_->solve_transposed(y);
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

void Tableau::compute_duals(std::span<double> duals) {
  SparseVector& y = scratch_->other;
  y.clear();
  for (int i = 0; i < lp_->row_count(); ++i) {
    const double cost = is_shifted() ? lp_->cost(basic_[i]) : costs_[basic_[i]];
    if (cost != 0) y.add(i, cost);
  }
  inverse_->solve_transposed(y);
  std::ranges::fill(duals, 0);
  for (const int i : y.nonzeros()) duals[i] = rests_[lp_->column_count() + i] != Rest::basic ? y.values[i] : 0;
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
  inverse_->solve(sum);
  for (int i = 0; i < lp_->row_count(); ++i) {
    values_[basic_[i]] = -sum.values[i];
    objective_ -= costs_[basic_[i]] * sum.values[i];
    note_violation(i);
  }
  operations_ += 4 * values_.size() + lp_->nonzeros() / 2;
  has_values_ = true;
}

void Tableau::update() {
  follow_basis();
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
  follow_basis();
  // The objective comes with the values, and changes with the costs.
  has_values_ = has_values_ && has_reduced_costs_;
  if (!has_reduced_costs_ || are_fixed_costs_stale_) compute_reduced_costs();
  scratch_->has_movable = false;
  scratch_->other.clear();
  for (int j = 0; is_all_unsettled_ && j < std::ssize(values_); ++j) settle(j, dual_tolerance);
  operations_ += 4 * (is_all_unsettled_ ? values_.size() : unsettled_.size());
  for (const int j : unsettled_) settle(j, dual_tolerance);
  if (has_values_) {
    if (scratch_->other.count > 0) inverse_->solve(scratch_->other);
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

bool Tableau::has_dual_violation(double tolerance) const {
  return count_wrong_signs(rests_.data(), reduced_costs_.data(), rests_.size(), tolerance) > 0;
}

int Tableau::violated_rows() const {
  return static_cast<int>(std::ranges::count_if(squared_violations_, [](double square) { return square != 0; }));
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
  ++shifts_;
}

std::size_t Tableau::take_operations() { return std::exchange(operations_, 0) + inverse_->take_operations(); }

}  // namespace conifer::simplex
