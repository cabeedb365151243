#include "backend/presolve/linear/editable_lp.hpp"

#include "backend/core/tolerances.hpp"

namespace conifer {

EditableLp::EditableLp(const ConicProblem& problem)
    : cost(problem.cost),
      offset(problem.maximize ? -problem.offset : problem.offset),
      lower_(problem.lower),
      upper_(problem.upper),
      by_row_(problem.rows.size()),
      by_column_(cost.size()),
      row_sizes_(by_row_.size()),
      column_sizes_(cost.size()),
      activities_(by_row_.size()) {
  for (double& own : cost) own = problem.maximize ? -own : own;
  nonzeros_.reserve(problem.rows.nonzeros() + problem.rows.nonzeros() / 4);
  std::vector<int> counts(cost.size());
  for (int i = 0; i < problem.rows.size(); ++i) {
    for (const Entry& entry : problem.rows[i]) ++counts[entry.index];
  }
  for (int j = 0; j < column_count(); ++j) by_column_[j].reserve(counts[j]);
  for (int i = 0; i < problem.rows.size(); ++i) {
    sides.push_back({problem.row_lower[i], problem.row_upper[i]});
    by_row_[i].reserve(problem.rows[i].size());
    for (const auto [j, value] : problem.rows[i]) insert(i, j, value);
  }
}

Entries EditableLp::read(std::vector<int>& list, int Nonzero::*index, std::vector<Entry>& to) {
  operations_ += static_cast<double>(list.size());
  std::erase_if(list, [&](int k) { return nonzeros_[k].value == 0; });
  to.resize(list.size());
  for (std::size_t k = 0; k < list.size(); ++k) to[k] = {nonzeros_[list[k]].*index, nonzeros_[list[k]].value};
  return to;
}

const Activity& EditableLp::activity(int i) {
  std::optional<Activity>& own = activities_[i];
  return own ? *own : own.emplace(read(by_row_[i], &Nonzero::column, measured_), lower_, upper_);
}

void EditableLp::insert(int i, int j, double value) {
  if (value == 0) return;
  by_row_[i].push_back(static_cast<int>(nonzeros_.size()));
  by_column_[j].push_back(by_row_[i].back());
  nonzeros_.push_back({i, j, value});
  ++row_sizes_[i];
  ++column_sizes_[j];
}

void EditableLp::erase(Nonzero& nonzero) {
  if (nonzero.value == 0) return;
  nonzero.value = 0;
  --row_sizes_[nonzero.row];
  --column_sizes_[nonzero.column];
  activities_[nonzero.row].reset();
}

void EditableLp::add(int i, int j, double value) {
  activities_[i].reset();
  const std::vector<int>& shorter = by_row_[i].size() < by_column_[j].size() ? by_row_[i] : by_column_[j];
  operations_ += static_cast<double>(shorter.size());
  for (const int k : shorter) {
    Nonzero& own = nonzeros_[k];
    if (own.row != i || own.column != j || own.value == 0) continue;
    if (std::abs(own.value + value) <= 100 * tolerance::noise * std::abs(value)) return erase(own);
    own.value += value;
    return;
  }
  insert(i, j, value);
}

void EditableLp::set_bounds(int j, Interval range) {
  lower_[j] = range.lower;
  upper_[j] = range.upper;
  operations_ += static_cast<double>(by_column_[j].size());
  for (const int k : by_column_[j]) activities_[nonzeros_[k].row].reset();
}

void EditableLp::remove_row(int i) {
  for (const int k : by_row_[i]) erase(nonzeros_[k]);
  row_sizes_[i] = -1;
}

void EditableLp::remove_column(int j, double value) {
  offset += cost[j] * value;
  for (const int k : by_column_[j]) {
    Nonzero& own = nonzeros_[k];
    sides[own.row] = sides[own.row] + Interval{-own.value * value, -own.value * value};
    erase(own);
  }
  column_sizes_[j] = -1;
}

void EditableLp::eliminate(int i, int j) {
  const Entries equation = row(i);
  const double pivot = std::ranges::find(equation, j, &Entry::index)->value;
  const double side = sides[i].lower;
  const double price = cost[j] / pivot;
  offset += price * side;
  for (const auto [k, value] : equation) {
    const double change = price * value;
    cost[k] = std::abs(cost[k] - change) <= 100 * tolerance::noise * std::abs(change) ? 0 : cost[k] - change;
  }
  for (const auto [other, coefficient] : column(j)) {
    if (other == i) continue;
    const double factor = -coefficient / pivot;
    sides[other] = sides[other] + Interval{factor * side, factor * side};
    for (const auto [k, value] : equation) add(other, k, factor * value);
  }
}

ConicProblem EditableLp::extract(std::vector<int>& rows, std::vector<int>& columns) {
  ConicProblem problem;
  problem.offset = offset;
  std::vector<int> numbers(column_count());
  for (int j = 0; j < column_count(); ++j) {
    if (!has_column(j)) continue;
    numbers[j] = problem.add_variable(lower_[j], upper_[j]);
    problem.cost.back() = cost[j];
    columns.push_back(j);
  }
  for (int i = 0; i < row_count(); ++i) {
    if (!has_row(i)) continue;
    row(i);
    for (Entry& entry : row_) entry.index = numbers[entry.index];
    normalize(row_);
    problem.add_row(row_, sides[i].lower, sides[i].upper);
    rows.push_back(i);
  }
  return problem;
}

}  // namespace conifer
