#include "backend/driver/growth.hpp"

#include <algorithm>

#include "backend/lp/linear_program.hpp"

namespace conifer {
namespace {

/// "Positive" is at least this, in a head's unit: far above the feasibility tolerance.
constexpr double positive = 1e-3;

/// Which members grow along a direction that keeps the rows, costs nothing, and moves members only in their safe
/// directions. Such directions form a polyhedral cone, so one LP finds them all: maximise the sum of min(1, rate).
std::vector<bool> growing_members(const ConicProblem& problem, Budget& budget, LpEngine engine) {
  const auto receded = [](double side) { return std::isinf(side) ? side : 0; };
  ConicProblem directions;
  Affine cost;
  for (int j = 0; j < problem.variable_count(); ++j) {
    directions.add_variable(receded(problem.lower[j]), receded(problem.upper[j]));
    cost.terms.push_back({j, problem.maximize ? -problem.cost[j] : problem.cost[j]});
  }
  for (const SpecialSet& set : problem.sets) {
    for (const int j : set.columns) directions.lower[j] = directions.upper[j] = 0;
  }
  directions.add_row(cost, -infinity, 0);
  for (int i = 0; i < problem.rows.size(); ++i)
    directions.add_row(problem.rows[i], receded(problem.row_lower[i]), receded(problem.row_upper[i]));
  const int first_rate = directions.variable_count();
  for (const Cone& cone : problem.cones) {
    for (int k = 0; k < cone.size; ++k) {
      const int safe = cone.safe_direction(k);
      const int rate = directions.add_variable(0, safe != 0 ? 1 : 0);
      directions.cost[rate] = -1;
      const Affine change = Affine{}.add(problem.members[cone.first + k], 0, safe < 0 ? -1 : 1);
      directions.add_row(change - Affine::variable(rate), 0, safe != 0 ? infinity : 0);
    }
  }
  LinearProgram lp(directions, budget, engine);
  lp.set_precise(true);
  std::vector<bool> grows(problem.members.size());
  if (lp.solve() != LpStatus::optimal) return grows;
  for (int k = 0; k < problem.members.size(); ++k) grows[k] = lp.point()[first_rate + k] > 0.5;
  return grows;
}

/// By its Schur complement, a matrix is definite in the end if the part whose diagonal does not grow is definite.
void keep_steady_part(ConicProblem& problem, int order, const std::vector<Affine>& members, const auto& grows) {
  std::vector<Affine> part;
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j <= i && !grows(triangle_index(i, i)); ++j) {
      if (!grows(triangle_index(j, j)))
        part.push_back(members[triangle_index(i, j)] - Affine::number(i == j ? positive : 0));
    }
  }
  if (!part.empty()) problem.add_cone(ConeKind::semidefinite, std::move(part));
}

}  // namespace

std::optional<ConicProblem> without_outgrown_cones(const ConicProblem& problem, Budget& budget, LpEngine engine) {
  const std::vector<bool> growing =
      problem.cones.empty() ? std::vector<bool>() : growing_members(problem, budget, engine);
  if (std::ranges::count(growing, true) == 0) return std::nullopt;
  ConicProblem rest = problem;
  for (auto& [cone, members] : rest.take_cones()) {
    const auto grows = [&, first = cone.first](int member) -> bool { return growing[first + member]; };
    bool is_outgrown = false;
    for (int k = 0; k < cone.size; ++k) is_outgrown = is_outgrown || grows(k);
    if (!is_outgrown) {
      rest.add_cone(cone.kind, std::move(members), cone.weights);
    } else if (cone.kind == ConeKind::semidefinite) {
      keep_steady_part(rest, cone.order(), members, grows);
    } else {
      for (int k = 0; k < cone.size; ++k) {
        if (cone.is_nonnegative(k) && !grows(k)) rest.add_row(members[k], positive, infinity);
      }
    }
  }
  return rest;
}

}  // namespace conifer
