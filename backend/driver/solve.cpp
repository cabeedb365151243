#include "backend/driver/solve.hpp"

#include <algorithm>

#include "backend/driver/dispatch.hpp"
#include "backend/driver/in_units.hpp"
#include "backend/driver/rescaling.hpp"
#include "backend/methods/preparation.hpp"
#include "backend/presolve/power_cones.hpp"

namespace conifer {

Multipliers prove_infeasible(const ConicProblem& problem, const Settings& settings) {
  Budget budget(settings.deadline);
  const ScaledProblem scaled(problem, units_of(problem, budget), feasibility_tolerance,
                             ScaledProblem::FarBounds::left_out, budget);
  ConicProblem feasibility = split_power_cones(scaled.problem());
  std::ranges::fill(feasibility.cost, 0);
  ConicResult result = solve_conic(feasibility, budget);
  if (result.kind != ConicResult::Kind::infeasible) return {};
  Multipliers ray{std::move(result.row_duals), duals_before_split(scaled.problem(), result.member_duals)};
  scaled.restore_duals(ray.rows, ray.members);
  return ray;
}

std::string describe_strengthening(const ConicProblem& problem, const Settings& settings) {
  if (problem.cones.empty() || problem.integer_count() == 0) return "";
  Budget budget(settings.deadline);
  const ScaledProblem scaled(problem, units_of(problem, budget), feasibility_tolerance,
                             ScaledProblem::FarBounds::left_out, budget);
  std::string text;
  solve_in_units(scaled, {settings, {}, budget}, [&](const ConicProblem& own, const Task& task) {
    Incumbent incumbent(own, task.settings, task.hooks);
    text = Preparation(own, task, incumbent).describe_strengthening();
    return Solution();
  });
  return text;
}

Solution solve(const ConicProblem& problem, const Settings& settings, const Hooks& hooks) {
  Hooks own = hooks;
  bool is_saved = settings.relax || !hooks.save;
  own.save = [&](const SearchState& state, bool is_last) {
    hooks.save(state, is_last);
    is_saved = is_last;
  };
  if (is_saved) own.save = nullptr;
  if (settings.relax) own.resume = nullptr;
  Budget budget(settings.deadline, hooks.interrupt, settings.memory_limit);
  const Task task{settings, own, budget};
  // Strengthening needs the integers, which it drops afterwards.
  const bool strengthens =
      settings.strengthen.value_or(Strengthen::none) != Strengthen::none && problem.integer_count() > 0;
  Solution solution =
      settings.relax && !strengthens ? solve_scaled(without_integrality(problem), task) : solve_scaled(problem, task);
  if (!is_saved) hooks.save(state_of(solution, problem, settings), true);
  if (solution.nodes > 0) solution.time_spent = budget.account();
  solution.work = budget.work() / 1e6;
  solution.seconds = budget.elapsed();
  return solution;
}

}  // namespace conifer
