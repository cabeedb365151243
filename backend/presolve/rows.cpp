#include <algorithm>

#include "backend/core/divisor.hpp"
#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

/// What a side over a coefficient may have lost to rounding, relative to itself.
constexpr double rounding_of_a_quotient = 1e-15;

}  // namespace

/// Compares the range of a row's activity with its sides. If they do not meet, there is no point. If they only touch,
/// the row forces each variable to the bound at which it does. A side beyond the range is redundant.
void single_row(Workspace& work, int index) {
  Workspace::Row& row = work.rows[index];
  const Activity activity = work.activity(row);
  const Interval range = activity.range();
  if (activity.contradicts(row.lower, row.upper) || row.lower > row.upper + tolerance::rounding) {
    work.infeasible = true;
    return;
  }
  const bool forced_down = range.lower >= row.upper;
  if (forced_down || range.upper <= row.lower) {
    for (const Entry& entry : row.terms) {
      const double value = (entry.value > 0) == forced_down ? work.lower[entry.index] : work.upper[entry.index];
      work.tighten(entry.index, {value, value});
    }
    return work.remove_row(index);
  }
  if (row.terms.size() == 1) {
    const Entry entry = row.terms[0];
    Interval bounds = between(row.lower / entry.value, row.upper / entry.value);
    if (work.integer[entry.index]) {
      // The row decides, not the tolerance: 1e8 z >= 0.5 rules out z = 0.
      const double slack = std::min(tolerance::integrality, feasibility_tolerance / 2 / std::abs(entry.value)) +
                           rounding_of_a_quotient * magnitude(bounds).lower;
      bounds = {std::ceil(bounds.lower - slack), std::floor(bounds.upper + slack)};
    }
    work.tighten(entry.index, bounds);
    return work.remove_row(index);
  }
  if (row.lower != row.upper) {
    if (range.lower >= row.lower) row.lower = -infinity;
    if (range.upper <= row.upper) row.upper = infinity;
    if (row.lower == -infinity && row.upper == infinity) return work.remove_row(index);
  }
  std::vector<Interval> implied;
  for (const Entry& entry : row.terms) implied.push_back(activity.implied(entry, row.lower, row.upper));
  for (std::size_t k = 0; k < implied.size(); ++k) {
    if (!work.integer[row.terms[k].index]) continue;
    work.tighten(row.terms[k].index, without_huge_ends(implied[k]));
  }
}

void rows(Workspace& work) {
  for (int i = 0; i < work.row_count() && !work.infeasible; ++i) {
    if (work.rows[i].is_linear()) single_row(work, i);
  }
}

/// With the common divisor d, the sum of (a / d) x is whole, so it lies between ceil(lower / d) and floor(upper / d). A
/// side that misses a whole number by less than the tolerance is that number.
void integer_rows(Workspace& work) {
  for (Workspace::Row& row : work.rows) {
    if (!row.is_linear() ||
        !std::all_of(row.terms.begin(), row.terms.end(), [&](const Entry& e) { return work.integer[e.index]; }))
      continue;
    const double divisor = common_divisor(row.terms);
    if (divisor == 0) continue;
    const auto slack = [&](double side) {
      return std::max(std::min(tolerance::integrality, feasibility_tolerance / 2 / divisor),
                      tolerance::noise * std::abs(side / divisor));
    };
    const double lower = std::ceil(row.lower / divisor - slack(row.lower));
    const double upper = std::floor(row.upper / divisor + slack(row.upper));
    if (divisor == 1 && lower == row.lower && upper == row.upper) continue;
    for (Entry& entry : row.terms) entry.value = std::round(entry.value / divisor);
    row.lower = lower;
    row.upper = upper;
    work.infeasible = work.infeasible || lower > upper;
    work.note_change();
  }
}

}  // namespace conifer::reduce
