#include "backend/lp/lp_data.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

bool has_far_end(Interval range) {
  return (range.lower < -tolerance::far_bound && range.lower > -infinity) ||
         (range.upper > tolerance::far_bound && range.upper < infinity);
}

Interval without_ends_beyond(double limit, Interval range) {
  return {range.lower < -limit ? -infinity : range.lower, range.upper > limit ? infinity : range.upper};
}

bool crosses_hidden_end(double value, bool is_ray, Interval whole, Interval shown) {
  return (shown.lower < whole.lower && value < (is_ray ? 0 : whole.lower)) ||
         (shown.upper > whole.upper && value > (is_ray ? 0 : whole.upper));
}

}  // namespace

LpData::LpData(const ConicProblem& problem)
    : cost(problem.cost),
      offset(problem.maximize ? -problem.offset : problem.offset),
      lower(problem.lower),
      upper(problem.upper),
      nonzeros(problem.rows.nonzeros()),
      shown_columns_(cost.size()) {
  if (problem.maximize) std::ranges::transform(cost, cost.begin(), std::negate());
  for (int i = 0; i < problem.rows.size(); ++i) {
    rows.push_back(std::make_shared<LpRow>(LpRow{.entries = {problem.rows[i].begin(), problem.rows[i].end()},
                                                 .lower = problem.row_lower[i],
                                                 .upper = problem.row_upper[i],
                                                 .is_in_units = true}));
    note_ends({problem.row_lower[i], problem.row_upper[i]});
  }
  for (int j = 0; j < column_count(); ++j) note_ends({lower[j], upper[j]});
}

void LpData::note_ends(Interval range) { has_far_ends_ = has_far_ends_ || has_far_end(range); }

Interval LpData::shown_bounds(int column) const {
  return without_ends_beyond(shown_columns_[column] ? infinity : tolerance::far_bound, {lower[column], upper[column]});
}

/// The side of a big M is no further than its coefficient.
Interval LpData::sides_without_far_ends(int row) const {
  const Interval sides{rows[row]->lower, rows[row]->upper};
  if (!has_far_end(sides) || shown_rows_.contains(rows[row])) return sides;
  double largest = 1;
  for (const Entry& entry : rows[row]->entries) largest = std::max(largest, std::abs(entry.value));
  return without_ends_beyond(tolerance::far_bound * largest, sides);
}

LpData::Shown LpData::show_crossed(Point x, bool is_ray) {
  Shown shown;
  if (!has_far_ends_) return shown;
  for (int j = 0; j < column_count(); ++j) {
    const Interval bounds{lower[j], upper[j]};
    if (!has_far_end(bounds) || !crosses_hidden_end(x[j], is_ray, bounds, shown_bounds(j))) continue;
    shown_columns_[j] = true;
    shown.columns.push_back(j);
  }
  for (int i = 0; i < row_count(); ++i) {
    const Interval sides{rows[i]->lower, rows[i]->upper};
    if (!has_far_end(sides) || !crosses_hidden_end(dot(rows[i]->entries, x), is_ray, sides, shown_sides(i))) continue;
    shown_rows_.insert(rows[i]);
    shown.rows.push_back(i);
  }
  return shown;
}

}  // namespace conifer
