#include "backend/presolve/workspace.hpp"

#include <algorithm>
#include "backend/core/invariant.hpp"

namespace conifer {
namespace {

/// Bounds that cross by less than this share of their value, or of 1, do so by rounding error.
constexpr double harmless_crossing = 1e-7;

/// What cancels to rounding error is zero: a cone's face must not depend on the last bit.
double cancelling_sum(double a, double b) { return std::abs(a + b) <= rounding_of_a_term * std::abs(b) ? 0 : a + b; }

auto find_column(auto& terms, int column) {
  const auto at =
      std::lower_bound(terms.begin(), terms.end(), column, [](const Entry& e, int j) { return e.index < j; });
  return at != terms.end() && at->index == column ? at : terms.end();
}

}  // namespace

double Workspace::Row::coefficient(int column) const {
  const auto at = find_column(terms, column);
  return at != terms.end() ? at->value : 0;
}

Workspace::Workspace(const ConicProblem& problem)
    : cost(problem.cost),
      offset(problem.offset),
      lower(cost.size(), -infinity),
      upper(cost.size(), infinity),
      integer(problem.integer),
      column_rows_(cost.size()),
      stale_(cost.size()),
      removed_(cost.size()) {
  if (problem.maximize) {
    std::transform(cost.begin(), cost.end(), cost.begin(), std::negate());
    offset = -offset;
  }
  for (int j = 0; j < column_count(); ++j) tighten(j, {problem.lower[j], problem.upper[j]});
  for (int i = 0; i < problem.rows.size(); ++i)
    append({{problem.rows[i].begin(), problem.rows[i].end()}, problem.row_lower[i], problem.row_upper[i]});
  first_member_ = row_count();
  for (const Cone& cone : problem.cones) {
    WorkCone copy{cone, {}};
    for (int k = cone.first; k < cone.first + cone.size; ++k) {
      copy.members.push_back(append({.terms = problem.member(k).terms,
                                     .constant = problem.member_constant[k],
                                     .cone = static_cast<int>(cones.size())}));
    }
    cones.push_back(std::move(copy));
  }
  for (const SpecialSet& set : problem.sets) {
    WorkCone holder{{.kind = ConeKind::power}, {}, false, set.order};
    for (const int j : set.columns)
      holder.members.push_back(append({.terms = {{j, 1}}, .cone = static_cast<int>(cones.size())}));
    cones.push_back(std::move(holder));
  }
}

int Workspace::append(Row row) {
  for (const Entry& entry : row.terms) column_rows_[entry.index].push_back(row_count());
  rows.push_back(std::move(row));
  return row_count() - 1;
}

int Workspace::add_row(Affine body, double row_lower, double row_upper) {
  normalize(body.terms);
  note_change();
  return append({std::move(body.terms), row_lower - body.constant, row_upper - body.constant});
}

int Workspace::add_column(Affine value) {
  added_.push_back({column_count(), std::move(value)});
  cost.push_back(0);
  lower.push_back(-infinity);
  upper.push_back(infinity);
  integer.push_back(false);
  column_rows_.emplace_back();
  stale_.push_back(false);
  removed_.push_back(false);
  return added_.back().column;
}

void Workspace::add_cone(ConeKind kind, std::vector<Affine> members) {
  WorkCone cone{{.kind = kind, .size = static_cast<int>(members.size())}, {}};
  for (Affine& value : members) {
    normalize(value.terms);
    cone.members.push_back(
        append({.terms = std::move(value.terms), .constant = value.constant, .cone = static_cast<int>(cones.size())}));
  }
  cones.push_back(std::move(cone));
  note_change();
}

void Workspace::replace_row(int row, Affine value) {
  normalize(value.terms);
  for (const Entry& entry : rows[row].terms) std::erase(column_rows_[entry.index], row);
  for (const Entry& entry : value.terms) column_rows_[entry.index].push_back(row);
  rows[row].terms = std::move(value.terms);
  rows[row].constant = value.constant;
  note_change();
}

void Workspace::define(Undo::Step step) {
  fix(step.column, 0);
  steps_.back() = std::move(step);
}

void Workspace::remove_row(int row) {
  for (const Entry& entry : rows[row].terms) stale_[entry.index] = true;
  rows[row].terms = {};
  rows[row].alive = false;
  note_change();
}

void Workspace::remove_cone(int cone) {
  for (const int member : cones[cone].members) remove_row(member);
  cones[cone].alive = false;
}

const std::vector<int>& Workspace::rows_of(int column) {
  std::vector<int>& list = column_rows_[column];
  if (stale_[column]) {
    std::erase_if(list, [&](int row) { return !rows[row].alive; });
    stale_[column] = false;
  }
  return list;
}

int Workspace::position_in_cone(int row) const {
  const std::vector<int>& members = cones[rows[row].cone].members;
  return static_cast<int>(std::lower_bound(members.begin(), members.end(), row) - members.begin());
}

void Workspace::tighten(int column, Interval range) {
  if (integer[column]) range = integers_in(range);
  double& low = lower[column];
  double& high = upper[column];
  if (!(range.lower > low) && !(range.upper < high)) return;
  note_change();
  const double excess = std::max(range.lower, low) - std::min(range.upper, high);
  if (excess > 0) {
    // Bounds that cross by a rounding error meet at the older one.
    const double meeting = std::isinf(low) && std::isinf(high) ? range.lower
                           : range.lower > high                ? high
                                                               : std::max(low, range.upper);
    infeasible = infeasible || integer[column] || !(excess <= harmless_crossing * std::max(1.0, std::abs(meeting))) ||
                 std::isinf(meeting);
    low = high = meeting;
    return;
  }
  low = std::max(low, range.lower);
  high = std::min(high, range.upper);
}

void Workspace::substitute(int column, Affine value) {
  for (const int index : rows_of(column)) {
    Row& row = rows[index];
    const auto at = find_column(row.terms, column);
    invariant(at != row.terms.end(), "each row in the list of a column has that column");
    const double factor = at->value;
    row.terms.erase(at);
    for (const Entry& entry : value.terms) {
      if (row.coefficient(entry.index) == 0) column_rows_[entry.index].push_back(index);
    }
    const auto middle = std::ssize(row.terms);
    for (const Entry& entry : value.terms) row.terms.push_back({entry.index, factor * entry.value});
    std::inplace_merge(row.terms.begin(), row.terms.begin() + middle, row.terms.end(),
                       [](const Entry& a, const Entry& b) { return a.index < b.index; });
    if (!value.terms.empty()) normalize(row.terms);
    for (const Entry& entry : value.terms) {
      if (row.coefficient(entry.index) == 0) std::erase(column_rows_[entry.index], index);
    }
    const double shift = factor * value.constant;
    if (row.cone >= 0) row.constant = cancelling_sum(row.constant, shift);
    row.lower = cancelling_sum(row.lower, -shift);
    row.upper = cancelling_sum(row.upper, -shift);
  }
  for (const Entry& entry : value.terms)
    cost[entry.index] = cancelling_sum(cost[entry.index], cost[column] * entry.value);
  offset += cost[column] * value.constant;
  cost[column] = 0;
  column_rows_[column] = {};
  removed_[column] = true;
  steps_.push_back({column, std::move(value)});
  note_change();
}

ConicProblem Workspace::snapshot() const {
  ConicProblem problem;
  for (int j = 0; j < column_count(); ++j) problem.add_variable(lower[j], upper[j], integer[j] && !removed_[j]);
  for (const Row& row : rows) {
    if (row.is_linear()) problem.add_row(row.terms, row.lower, row.upper);
  }
  for (const WorkCone& cone : cones) {
    std::vector<Affine> members;
    for (const int row : cone.members) members.push_back(member(row));
    if (cone.alive) problem.add_cone(cone.shape.kind, std::move(members), cone.shape.weights);
  }
  return problem;
}

/// Substitution has made some members of sets expressions, but the search needs variables.
void Workspace::isolate_set_members() {
  for (const WorkCone& holder : cones) {
    for (std::size_t k = 0; holder.set_order > 0 && k < holder.members.size(); ++k) {
      const Affine value = member(holder.members[k]);
      if (value.terms.size() == 1 && value.constant == 0) continue;
      const Interval bounds = Activity(value.terms, lower, upper).safe_range(value.constant);
      const int column = add_column(value);
      tighten(column, bounds);
      add_row(value - Affine::variable(column), 0, 0);
      replace_row(holder.members[k], Affine::variable(column));
    }
  }
}

Presolved Workspace::extract() {
  isolate_set_members();
  Presolved result;
  ConicProblem& problem = result.problem;
  std::vector<int> renumbered(column_count(), -1);
  for (int j = 0; j < column_count(); ++j) {
    if (removed_[j]) continue;
    renumbered[j] = problem.add_variable(lower[j], upper[j], integer[j]);
    problem.cost.back() = cost[j];
    result.undo.kept.push_back(j);
  }
  problem.offset = offset;
  for (Row& row : rows) {
    for (Entry& entry : row.terms) entry.index = renumbered[entry.index];
    if (row.is_linear()) problem.add_row(row.terms, row.lower, row.upper);
  }
  for (const WorkCone& cone : cones) {
    if (cone.set_order > 0) {
      SpecialSet& set = problem.sets.emplace_back(SpecialSet{cone.set_order, {}});
      for (const int member : cone.members) {
        const int j = set.columns.emplace_back(rows[member].terms[0].index);
        const Interval range = reaching_zero({problem.lower[j], problem.upper[j]});
        problem.lower[j] = range.lower;
        problem.upper[j] = range.upper;
      }
    }
    if (!cone.alive) continue;
    std::vector<Affine> members;
    for (const int member : cone.members) {
      members.push_back({std::move(rows[member].terms), rows[member].constant});
      result.undo.kept_members.push_back(member - first_member_);
    }
    problem.add_cone(cone.shape.kind, std::move(members), cone.shape.weights);
  }

  result.undo.steps = std::move(steps_);
  result.undo.original_size = column_count() - static_cast<int>(added_.size());
  result.undo.added = std::move(added_);
  return result;
}

}  // namespace conifer
