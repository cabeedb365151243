#include "dcp/conic/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace conifer {

std::string_view name_of(ConeKind kind) {
  switch (kind) {
    case ConeKind::second_order: return "second-order";
    case ConeKind::rotated: return "rotated second-order";
    case ConeKind::exponential: return "exponential";
    case ConeKind::power: return "power";
    case ConeKind::semidefinite: return "semidefinite";
  }
  return "";
}

int Cone::heads() const {
  return kind == ConeKind::power ? static_cast<int>(weights.size()) : kind == ConeKind::rotated ? 2 : 1;
}

int Cone::order() const { return static_cast<int>(std::sqrt(2.0 * size)); }

bool Cone::is_nonnegative(int member) const {
  return kind == ConeKind::exponential ? member < 2 : safe_direction(member) > 0;
}

int Cone::safe_direction(int member) const {
  if (kind == ConeKind::exponential) return 1 - member;
  if (kind != ConeKind::semidefinite) return member < heads() ? 1 : 0;
  const auto row = static_cast<int>(std::sqrt(2.0 * (member + 1))) - 1;
  return member == triangle_index(row, row) ? 1 : 0;
}

int ConicProblem::integer_count() const { return static_cast<int>(std::count(integer.begin(), integer.end(), true)); }

std::vector<int> ConicProblem::integer_columns() const {
  std::vector<int> columns;
  for (int j = 0; j < variable_count(); ++j) {
    if (integer[j]) columns.push_back(j);
  }
  return columns;
}

double ConicProblem::objective(Point x) const {
  return std::inner_product(cost.begin(), cost.end(), x.begin(), offset);
}

std::vector<double> ConicProblem::member_values(const Cone& cone, Point x) const {
  std::vector<double> values(cone.size);
  for (int k = 0; k < cone.size; ++k) values[k] = dot(members[cone.first + k], x) + member_constant[cone.first + k];
  return values;
}

int ConicProblem::add_variable(double lower_bound, double upper_bound, bool is_integer) {
  cost.push_back(0);
  lower.push_back(lower_bound);
  upper.push_back(upper_bound);
  integer.push_back(is_integer);
  return variable_count() - 1;
}

int ConicProblem::add_row(Entries entries, double lower_bound, double upper_bound) {
  rows.append(entries);
  row_lower.push_back(lower_bound);
  row_upper.push_back(upper_bound);
  return rows.size() - 1;
}

int ConicProblem::add_row(Affine body, double lower_bound, double upper_bound) {
  normalize(body.terms);
  return add_row(body.terms, lower_bound - body.constant, upper_bound - body.constant);
}

int ConicProblem::add_cone(ConeKind kind, std::vector<Affine> cone_members, std::vector<double> weights) {
  cones.push_back({kind, members.size(), static_cast<int>(cone_members.size()), std::move(weights)});
  for (Affine& member : cone_members) {
    normalize(member.terms);
    members.append(member.terms);
    member_constant.push_back(member.constant + 0.0);
  }
  return static_cast<int>(cones.size()) - 1;
}

void ConicProblem::relax() {
  integer.assign(integer.size(), false);
  sets.clear();
}

std::vector<std::pair<Cone, std::vector<Affine>>> ConicProblem::take_cones() {
  std::vector<std::pair<Cone, std::vector<Affine>>> taken;
  for (const Cone& cone : cones) {
    std::vector<Affine>& list = taken.emplace_back(cone, std::vector<Affine>()).second;
    for (int k = 0; k < cone.size; ++k) list.push_back(member(cone.first + k));
  }
  members = {};
  member_constant.clear();
  cones.clear();
  return taken;
}

std::string summary(const ConicProblem& problem) {
  const auto plural = [](int count) { return count == 1 ? "" : "s"; };
  std::string text = fmt::format("{} variable{}", problem.variable_count(), plural(problem.variable_count()));
  if (const int integers = problem.integer_count(); integers > 0) text += fmt::format(" ({} integer)", integers);
  text += fmt::format(", {} linear row{}", problem.rows.size(), plural(problem.rows.size()));
  std::map<ConeKind, int> counts;
  for (const Cone& cone : problem.cones) ++counts[cone.kind];
  for (const auto& [kind, count] : counts) text += fmt::format(", {} {} cone{}", count, name_of(kind), plural(count));
  if (const auto sets = static_cast<int>(problem.sets.size()); sets > 0)
    text += fmt::format(", {} special ordered set{}", sets, plural(sets));
  return text;
}

}  // namespace conifer
