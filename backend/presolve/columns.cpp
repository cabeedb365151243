#include <algorithm>

#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

/// The rows that can be violated by moving a column in one direction.
struct Locks {
  int count = 0;
  int last = -1;
};

/// A row does not lock if it has no side in that direction, nor does a member that the move takes deeper into its cone.
/// The count stops at 2.
Locks locks(Workspace& work, int column, double direction) {
  Locks result;
  for (const int index : work.rows_of(column)) {
    const Workspace::Row& row = work.rows[index];
    const bool raises = direction * row.coefficient(column) > 0;
    if (row.cone >= 0 ? work.cones[row.cone].shape.safe_direction(work.position_in_cone(index)) == (raises ? 1 : -1)
                      : std::isinf(raises ? row.upper : row.lower))
      continue;
    result = {result.count + 1, index};
    if (result.count > 1) break;
  }
  return result;
}

/// The column's only lock is  a x + b y <= side,  and that row stops it before its bound does, whatever y is. So it is
/// (side - b y) / a in some optimum, if that is whole where it must be. Returns whether the column went.
bool tie_to_partner(Workspace& work, int column, double direction, int index) {
  const Workspace::Row& row = work.rows[index];
  if (!row.is_linear() || row.terms.size() != 2 || !work.integer[column]) return false;
  const double own = row.coefficient(column);
  const auto [partner, other] = row.terms[row.terms[0].index == column ? 1 : 0];
  const Affine value{{{partner, -other / own}}, (direction * own > 0 ? row.upper : row.lower) / own};
  const Interval reach = Activity(value.terms, work.lower, work.upper).safe_range(value.constant);
  const bool is_whole =
      work.integer[partner] && std::abs(value.terms[0].value) == 1 && value.constant == std::round(value.constant);
  if (!is_whole || (direction > 0 ? reach.upper > work.upper[column] : reach.lower < work.lower[column])) return false;
  work.remove_row(index);
  single_row(work, work.add_row(value, work.lower[column], work.upper[column]));
  work.substitute(column, value);
  return true;
}

/// A column that loses nothing by moving in a direction goes as far as it can: to its bound, or until the only row
/// in its way is tight.
void push(Workspace& work, int column, double direction) {
  if (work.is_removed(column) || direction * work.cost[column] > 0) return;
  const double bound = direction > 0 ? work.upper[column] : work.lower[column];
  const Locks blocked = locks(work, column, direction);
  if (blocked.count == 0 && std::abs(bound) < tolerance::huge_bound) return work.fix(column, bound);
  if (blocked.count == 0 && work.rows_of(column).empty() && work.cost[column] == 0)
    return work.fix(column, std::clamp(0.0, work.lower[column], work.upper[column]));
  const bool is_tied = blocked.count == 1 && tie_to_partner(work, column, direction, blocked.last);
  if (is_tied || blocked.count != 1 || work.integer[column] || std::isfinite(bound)) return;
  Workspace::Row& row = work.rows[blocked.last];
  if (!row.is_linear() || row.is_equation()) return;
  const auto in_cone = [&](int index) { return work.rows[index].cone >= 0; };
  const std::vector<int>& uses = work.rows_of(column);
  // Making the row an equation pays only if the column can then be eliminated, and a sum of epigraph variables is best
  // left as it is.
  if (work.cost[column] == 0 ? row.terms.size() > 2 : std::none_of(uses.begin(), uses.end(), in_cone)) return;
  row.lower = row.upper = direction * row.coefficient(column) > 0 ? row.upper : row.lower;
  work.note_change();
}

}  // namespace

void columns(Workspace& work) {
  for (int j = 0; j < work.column_count(); ++j) {
    if (!work.is_removed(j) && work.lower[j] == work.upper[j]) work.fix(j, work.lower[j]);
    push(work, j, -1);
    push(work, j, 1);
  }
}

}  // namespace conifer::reduce
