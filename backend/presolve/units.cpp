// Tolerances are absolute near 0, so a variable is restated if its origin or its unit is far from what they expect.

#include <algorithm>
#include <cmath>

#include "backend/power_of_two.hpp"
#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

/// Sizes within this factor of 1 stay as they are.
constexpr double far = 1e6;

/// Replaces a column by `origin + unit * y`, or nearly that unit.
void restate(Workspace& work, int column, double origin, double unit) {
  unit = power_of_two(unit);
  const int y = work.add_column({{{column, 1 / unit}}, -origin / unit});
  work.integer[y] = work.integer[column];
  work.tighten(y, {(work.lower[column] - origin) / unit, (work.upper[column] - origin) / unit});
  work.substitute(column, {{{y, unit}}, origin});
}

/// A narrow range far from 0, such as a timestamp's, is measured from its nearer end.
void move_origin(Workspace& work, int column) {
  const double origin = std::trunc(std::clamp(0.0, work.lower[column], work.upper[column]));
  if (std::abs(origin) > std::max(far, 1e3 * (work.upper[column] - work.lower[column])))
    restate(work, column, origin, 1);
}

/// The unit changes only as far as both the column's coefficients and its bounds ask.
void change_unit(Workspace& work, int column) {
  double largest = std::abs(work.cost[column]);
  for (const int row : work.rows_of(column)) largest = std::max(largest, std::abs(work.rows[row].coefficient(column)));
  const double reach = std::max(std::abs(work.lower[column]), std::abs(work.upper[column]));
  const double unit = std::clamp(1.0, std::min(1 / largest, reach), std::max(1 / largest, reach));
  if (std::isnormal(unit) && (unit > far || unit < 1 / far)) restate(work, column, 0, unit);
}

/// The most that any one row leaves for a column.
double implied_upper(Workspace& work, int column) {
  double upper = work.upper[column];
  for (const int index : work.rows_of(column)) {
    const Workspace::Row& row = work.rows[index];
    if (row.is_linear())
      upper =
          std::min(upper, work.activity(row).implied({column, row.coefficient(column)}, row.lower, row.upper).upper);
  }
  return upper;
}

/// Scales down the epigraph of a square whose coefficients are huge, if its limit or its constant is huge too.
void shrink_square(Workspace& work, const Workspace::WorkCone& cone) {
  const Entries head = work.rows[cone.members[0]].terms;
  if (head.size() != 1 || work.integer[head[0].index] || !work.rows[cone.members[1]].terms.empty()) return;
  const auto [epigraph, factor] = head[0];
  const auto tail = std::span(cone.members).subspan(2);
  double coefficient = 0;
  double constant = 0;
  for (const int member : tail) {
    for (const Entry& term : work.rows[member].terms) coefficient = std::max(coefficient, std::abs(term.value));
    constant = std::max(constant, std::abs(work.rows[member].constant));
  }
  if (coefficient <= far || factor < 0) return;
  const double limit = std::max(0.0, factor * implied_upper(work, epigraph));
  const double root = power_of_two(std::clamp(std::isinf(limit) ? constant : std::sqrt(limit), 1.0, coefficient));
  const double unit = root * root / factor;
  if (root <= far || unit <= far || std::isinf(unit)) return;
  restate(work, epigraph, 0, unit);
  work.replace_row(cone.members[0], (1 / root / root) * work.member(cone.members[0]));
  for (const int member : tail) work.replace_row(member, (1 / root) * work.member(member));
}

}  // namespace

void units(Workspace& work) {
  if (work.infeasible) return;
  for (int j = 0, count = work.column_count(); j < count; ++j) {
    if (!work.is_removed(j)) move_origin(work, j);
    if (!work.is_removed(j) && !work.integer[j]) change_unit(work, j);
  }
  for (const Workspace::WorkCone& cone : work.cones) {
    if (cone.alive && cone.shape.kind == ConeKind::rotated) shrink_square(work, cone);
  }
}

}  // namespace conifer::reduce
