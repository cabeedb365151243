#include "backend/lp/simplex/crash.hpp"

#include <algorithm>
#include <utility>

namespace conifer::simplex {
namespace {

/// A pivot is at least this share of its column's largest entry, which limits the growth along a chain of them.
constexpr double least_crash_pivot = 0.5;

class Crash {
 public:
  explicit Crash(Tableau& tableau) : tableau_(tableau), lp_(tableau.lp()), is_touched_(lp_.row_count()) {}

  /// Short columns go first, since they touch few rows. Each takes an equation if it can, and a short one.
  void take_free_columns() {
    std::vector<std::pair<std::size_t, int>> columns;
    for (int j = 0; j < lp_.column_count(); ++j) {
      if (tableau_.rest(j) == Rest::free) columns.emplace_back(lp_.column(j).size(), j);
    }
    std::ranges::sort(columns);
    const auto rank = [&](int i) { return std::pair(!tableau_.bounds(slack(i)).is_point(), lp_.row(i).size()); };
    for (const auto& [size, j] : columns) {
      const double least = least_pivot_of(j);
      int row = -1;
      for (const auto [i, value] : lp_.column(j)) {
        if (is_touched_[i] == 0 && std::abs(value) >= least && (row < 0 || rank(i) < rank(row))) row = i;
      }
      if (row >= 0) exchange(row, j, Rest::at_lower);
    }
  }

  /// The tableau must be up to date. Short rows go first, since they have the fewest columns to choose from.
  void meet_violated_rows() {
    for (int j = 0; j < lp_.column_count(); ++j) reduced_costs_.push_back(tableau_.reduced_cost(j));
    std::vector<std::pair<std::size_t, int>> rows;
    for (int i = 0; i < lp_.row_count(); ++i) {
      if (is_touched_[i] == 0 && tableau_.row_of(slack(i)) >= 0 &&
          tableau_.squared_violations()[tableau_.row_of(slack(i))] > 0)
        rows.emplace_back(lp_.row(i).size(), i);
    }
    std::ranges::sort(rows);
    for (const auto& [size, i] : rows) {
      if (is_touched_[i] == 0) meet(i);
    }
  }

 private:
  [[nodiscard]] int slack(int row) const { return lp_.column_count() + row; }

  [[nodiscard]] double least_pivot_of(int column) const {
    double largest = 0;
    for (const Entry& entry : lp_.column(column)) largest = std::max(largest, std::abs(entry.value));
    return least_crash_pivot * largest;
  }

  /// A row whose column cannot make up for all of its violation is left to the ratio test that flips bounds.
  void meet(int row) {
    const double value = tableau_.value(slack(row));
    const Interval sides = tableau_.bounds(slack(row));
    const double excess = value - std::clamp(value, sides.lower, sides.upper);
    Entry best{-1, 0};
    double shortest = infinity;
    for (const Entry& entry : lp_.row(row)) {
      const Rest rest = tableau_.rest(entry.index);
      if (rest != Rest::free && excess * entry.value * static_cast<double>(rest) <= 0) continue;
      const double step = std::abs(reduced_costs_[entry.index] / entry.value);
      if (step > shortest || (step == shortest && std::abs(entry.value) <= std::abs(best.value))) continue;
      shortest = step;
      best = entry;
    }
    if (best.index < 0 || std::abs(best.value) < least_pivot_of(best.index)) return;
    const Interval bounds = tableau_.bounds(best.index);
    if (std::abs(best.value) * (bounds.upper - bounds.lower) < std::abs(excess)) return;
    const double dual = reduced_costs_[best.index] / best.value;
    for (const auto [j, entry] : lp_.row(row)) reduced_costs_[j] -= dual * entry;
    exchange(row, best.index, excess > 0 ? Rest::at_upper : Rest::at_lower);
  }

  void exchange(int row, int column, Rest slack_rest) {
    for (const Entry& entry : lp_.column(column)) is_touched_[entry.index] = 1;
    tableau_.set_rest(column, Rest::basic);
    tableau_.set_rest(slack(row), slack_rest);
  }

  Tableau& tableau_;
  const ScaledLp& lp_;
  std::vector<char> is_touched_;
  std::vector<double> reduced_costs_;
};

}  // namespace

void crash(Tableau& tableau, double dual_tolerance) {
  Crash crash(tableau);
  crash.take_free_columns();
  tableau.prepare(dual_tolerance);
  // A first phase would undo them.
  if (!tableau.is_shifted()) crash.meet_violated_rows();
  tableau.reload_costs();
}

}  // namespace conifer::simplex
