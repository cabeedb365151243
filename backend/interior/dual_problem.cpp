#include "backend/interior/dual_problem.hpp"

#include <algorithm>

namespace conifer {
namespace {

/// The given form gives the better point, so the dual must be so many times cheaper. Below this many operations,
/// either takes no time.
constexpr double least_gain_by_duality = 4;
constexpr double trivial_operations = 1e5;

/// The multiplier of an entry off the diagonal counts for its mirror image too.
double mirror_factor(const Cone& cone, int k) {
  return cone.kind == ConeKind::semidefinite && !cone.is_nonnegative(k) ? 2 : 1;
}

}  // namespace

std::optional<DualProblem> DualProblem::of(const ConicProblem& problem) {
  DualProblem own(problem);
  own.entries_.assign(problem.variable_count(), -1);
  for (const Cone& cone : problem.cones) {
    if (cone.kind == ConeKind::exponential || cone.kind == ConeKind::power) return std::nullopt;
    for (int k = cone.first; k < cone.first + cone.size && cone.kind == ConeKind::semidefinite; ++k) {
      if (problem.members[k].size() == 1 && own.entries_[problem.members[k][0].index] < 0)
        own.entries_[problem.members[k][0].index] = k;
    }
  }
  if (!own.is_cheaper()) return std::nullopt;
  own.build();
  return own;
}

/// A matrix makes a dense block among the unknowns that it has, which takes their cube to factor.
bool DualProblem::is_cheaper() const {
  const ConicProblem& problem = *given_;
  if (std::ranges::count(entries_, -1) == std::ssize(entries_)) return false;
  const SparseRows in_rows = problem.rows.transposed(problem.variable_count());
  const SparseRows in_members = problem.members.transposed(problem.variable_count());
  double as_given = 0;
  double as_dual = trivial_operations;
  for (const Cone& cone : problem.cones) {
    if (cone.kind != ConeKind::semidefinite) continue;
    std::vector<Entry> variables;
    std::vector<Entry> multipliers;
    double own = 0;
    for (int k = cone.first; k < cone.first + cone.size; ++k) {
      for (const Entry& term : problem.members[k]) variables.push_back({term.index, 1});
      const int j = problem.members[k].empty() ? -1 : problem.members[k][0].index;
      if (j < 0 || entries_[j] != k) {
        ++own;
        continue;
      }
      own += static_cast<int>(std::isfinite(problem.lower[j])) + static_cast<int>(std::isfinite(problem.upper[j]));
      for (const Entry& row : in_rows[j]) multipliers.push_back({row.index, 1});
      for (const Entry& member : in_members[j]) {
        if (member.index != k) multipliers.push_back({problem.rows.size() + member.index, 1});
      }
    }
    normalize(variables);
    normalize(multipliers);
    as_given += std::pow(std::min<double>(static_cast<double>(variables.size()), cone.size), 3);
    as_dual += std::pow(std::min<double>(own + static_cast<double>(multipliers.size()), cone.size), 3);
  }
  return least_gain_by_duality * as_dual < as_given;
}

/// Of a range, with its part of the objective.
Affine DualProblem::multiplier(double lower, double upper) {
  Affine sum;
  const auto add = [&](double least, double most, double side) {
    if (std::isinf(side)) return;
    sum.terms.push_back({dual.add_variable(least, most), 1});
    dual.cost.back() = -side;
  };
  add(lower == upper ? -infinity : 0, infinity, lower);
  if (lower != upper) add(-infinity, 0, upper);
  return sum;
}

/// It minimises z·m - sum y_i side_i - sum d_j bound_j, with c - A'y - M'z - d = 0.
void DualProblem::build() {
  const ConicProblem& problem = *given_;
  const double sense = problem.maximize ? -1 : 1;
  dual.offset = -sense * problem.offset;
  std::vector<Affine> costs;
  for (int j = 0; j < problem.variable_count(); ++j)
    costs.push_back(Affine::number(sense * problem.cost[j]) - multiplier(problem.lower[j], problem.upper[j]));
  for (int i = 0; i < problem.rows.size(); ++i) {
    row_multipliers_.push_back(multiplier(problem.row_lower[i], problem.row_upper[i]));
    for (const auto [j, value] : problem.rows[i]) costs[j].add(row_multipliers_.back(), -value);
  }
  member_multipliers_.resize(problem.members.size());
  for (int k = 0; k < problem.members.size(); ++k) {
    if (!problem.members[k].empty() && entries_[problem.members[k][0].index] == k) continue;
    member_multipliers_[k] = multiplier(-problem.member_constant[k], -problem.member_constant[k]);
    for (const auto [j, value] : problem.members[k]) costs[j].add(member_multipliers_[k], -value);
  }
  for (int j = 0; j < problem.variable_count(); ++j) {
    const int k = entries_[j];
    rows_.push_back(k < 0 ? dual.add_row(costs[j], 0, 0) : -1);
    if (k < 0) continue;
    const Affine& own = member_multipliers_[k] = (1 / problem.members[k][0].value) * costs[j];
    for (const auto [column, value] : own.terms) dual.cost[column] += problem.member_constant[k] * value;
    dual.offset += problem.member_constant[k] * own.constant;
  }
  for (const Cone& cone : problem.cones) {
    std::vector<Affine> members;
    for (int k = 0; k < cone.size; ++k)
      members.push_back((1 / mirror_factor(cone, k)) * member_multipliers_[cone.first + k]);
    dual.add_cone(cone.kind, std::move(members));
  }
}

/// The point is made of the dual's multipliers. A ray of one is a proof that the other is infeasible.
ConicResult DualProblem::restore(const ConicResult& result) const {
  using Kind = ConicResult::Kind;
  const ConicProblem& problem = *given_;
  ConicResult own;
  own.kind = result.kind == Kind::infeasible  ? Kind::unbounded
             : result.kind == Kind::unbounded ? Kind::infeasible
                                              : result.kind;
  own.iterations = result.iterations;
  const double constants = own.kind == Kind::infeasible || own.kind == Kind::unbounded ? 0 : 1;
  const auto value_of = [&](const Affine& form) { return dot(form.terms, result.x) + constants * form.constant; };
  std::ranges::transform(row_multipliers_, std::back_inserter(own.row_duals), value_of);
  std::ranges::transform(member_multipliers_, std::back_inserter(own.member_duals), value_of);
  std::vector<double> members = result.member_duals;
  for (const Cone& cone : problem.cones) {
    for (int k = 0; k < cone.size; ++k) members[cone.first + k] /= mirror_factor(cone, k);
  }
  for (int j = 0; j < problem.variable_count(); ++j) {
    const int k = entries_[j];
    own.x.push_back(k < 0 ? result.row_duals[rows_[j]]
                          : (members[k] - constants * problem.member_constant[k]) / problem.members[k][0].value);
  }
  return own;
}

}  // namespace conifer
