#include "backend/lp/simplex/elimination.hpp"

#include <algorithm>
#include <cmath>

#include "backend/lp/simplex/sparse_vector.hpp"

namespace conifer::simplex {
namespace {

/// A pivot in the kernel is at least this share of its column's largest entry, which bounds the growth of the factors.
constexpr double pivot_threshold = 0.1;
/// So many of the shortest columns are searched, as Zlatev suggests.
constexpr int columns_searched = 4;

}  // namespace

void Elimination::run(const ScaledLp& lp, std::span<const int> columns, std::span<const char> is_open, Etas& lower,
                      const std::function<bool()>& goes_on) {
  load(lp, columns, is_open);
  lower.clear();
  pivots_.clear();
  dependent_.clear();
  while (left_ > 0 && (!goes_on || goes_on())) {
    const Pivot pivot = next_pivot();
    unlink(pivot.column);
    --left_;
    if (pivot.row >= 0) {
      eliminate(pivot, lower);
    } else {
      dependent_.push_back(pivot.column);
      for (const Entry& entry : active_[pivot.column]) patterns_.take(entry.index, pivot.column);
    }
  }
}

void Elimination::load(const ScaledLp& lp, std::span<const int> columns, std::span<const char> is_open) {
  active_.reset(lp.column_count());
  upper_.reset(lp.column_count());
  patterns_.reset(lp.row_count());
  counts_.assign(lp.row_count(), 0);
  spread_.resize(lp.row_count());
  first_of_count_.assign(lp.row_count() + 2, -1);
  next_.resize(lp.column_count());
  previous_.resize(lp.column_count());
  left_ = static_cast<int>(columns.size());
  operations_ = lp.variable_count();
  for (const int j : columns) {
    const Entries column = lp.column(j);
    int open = 0;
    for (const Entry& entry : column) open += is_open[entry.index];
    active_.open(j, open);
    upper_.open(j, static_cast<int>(column.size()));
    for (const Entry& entry : column) {
      (is_open[entry.index] != 0 ? active_ : upper_).push(j, entry);
      counts_[entry.index] += is_open[entry.index];
    }
    link(j);
    operations_ += 6 * column.size() + 20;
  }
  single_rows_.clear();
  for (int i = 0; i < lp.row_count(); ++i) {
    if (counts_[i] > 0) patterns_.open(i, counts_[i]);
    if (counts_[i] == 1) single_rows_.push_back(i);
  }
  for (const int j : columns) {
    for (const Entry& entry : active_[j]) patterns_.push(entry.index, {j, 0});
  }
}

void Elimination::link(int column) {
  int& first = first_of_count_[active_[column].size()];
  previous_[column] = -1;
  next_[column] = first;
  if (first >= 0) previous_[first] = column;
  first = column;
}

void Elimination::unlink(int column) {
  (previous_[column] >= 0 ? next_[previous_[column]] : first_of_count_[active_[column].size()]) = next_[column];
  if (next_[column] >= 0) previous_[next_[column]] = previous_[column];
}

/// Its row is -1 if its column is dependent.
Elimination::Pivot Elimination::next_pivot() {
  if (first_of_count_[0] >= 0) return {-1, first_of_count_[0], 0};
  if (const int column = first_of_count_[1]; column >= 0) {
    const auto [row, value] = active_[column][0];
    return {std::abs(value) > least_pivot_ ? row : -1, column, value};
  }
  while (!single_rows_.empty()) {
    const int row = single_rows_.back();
    single_rows_.pop_back();
    if (patterns_[row].size() != 1) continue;
    const int column = patterns_[row][0].index;
    const double value = std::ranges::find(active_[column], row, &Entry::index)->value;
    // Without fill nothing grows, so any entry that is not rounding error will do.
    if (std::abs(value) > least_pivot_) return {row, column, value};
  }
  return search_short_columns();
}

Elimination::Pivot Elimination::search_short_columns() {
  Pivot best{-1, -1, 0};
  std::size_t least_cost = 0;
  int searched = 0;
  for (std::size_t count = 2; searched < std::min(columns_searched, left_); ++count) {
    for (int j = first_of_count_[count]; j >= 0 && searched < columns_searched; j = next_[j], ++searched) {
      double largest = 0;
      for (const Entry& entry : active_[j]) largest = std::max(largest, std::abs(entry.value));
      if (!(largest > least_pivot_)) return {-1, j, 0};
      for (const auto [i, value] : active_[j]) {
        if (std::abs(value) < pivot_threshold * largest) continue;
        const std::size_t cost = (patterns_[i].size() - 1) * (count - 1);
        const bool is_better = cost < least_cost || (cost == least_cost && std::abs(value) > std::abs(best.value));
        if (best.row >= 0 && !is_better) continue;
        best = {i, j, value};
        least_cost = cost;
      }
      operations_ += 3 * count;
      if (best.row >= 0 && least_cost <= (count - 1) * (count - 1)) return best;
    }
  }
  return best;
}

void Elimination::eliminate(const Pivot& pivot, Etas& lower) {
  pivots_.push_back(pivot);
  multipliers_.clear();
  for (const auto [i, value] : active_[pivot.column]) {
    patterns_.take(i, pivot.column);
    if (i == pivot.row) continue;
    multipliers_.push_back({i, value / pivot.value});
    lower.push(multipliers_.back());
  }
  lower.close(pivot.row);
  pivot_row_.assign(patterns_[pivot.row].begin(), patterns_[pivot.row].end());
  patterns_.empty(pivot.row);
  for (const Entry& other : pivot_row_) {
    const int j = other.index;
    unlink(j);
    const double value = active_.take(j, pivot.row);
    if (std::abs(value) > negligible) {
      upper_.push(j, {pivot.row, value});
      if (!multipliers_.empty()) update_column(j, value, multipliers_);
    }
    link(j);
  }
  for (const Entry& entry : multipliers_) {
    if (patterns_[entry.index].size() == 1) single_rows_.push_back(entry.index);
  }
  operations_ += 10 * (1 + pivot_row_.size() + multipliers_.size());
}

/// column -= factor * multipliers.
void Elimination::update_column(int column, double factor, Entries multipliers) {
  for (const auto [i, value] : multipliers) spread_[i] = factor * value;
  for (Entry& entry : active_.edit(column)) {
    entry.value -= spread_[entry.index];
    spread_[entry.index] = 0;
  }
  for (const Entry& entry : multipliers) {
    if (spread_[entry.index] == 0) continue;
    active_.push(column, {entry.index, -spread_[entry.index]});
    patterns_.push(entry.index, {column, 0});
    spread_[entry.index] = 0;
  }
  operations_ += 2 * (multipliers.size() + active_[column].size());
}

}  // namespace conifer::simplex
