#include "backend/solve.hpp"

#include <algorithm>
#include <numeric>

#include "backend/lp/linear_program.hpp"
#include "backend/outer/outer_approximation.hpp"
#include "backend/presolve/presolve.hpp"
#include "backend/search/tree.hpp"

namespace conifer {
namespace {

struct Task {
  const Settings& settings;
  const Hooks& hooks;
  const Budget& budget;
};

/// A linear problem goes to the simplex method as it is, which gives its duals too. Returns false if that proves
/// nothing.
bool solve_linear(const ConicProblem& problem, const Task& task, Solution& solution) {
  const double sense = problem.maximize ? -1 : 1;
  LinearProgram lp(problem, task.budget);
  if (lp.solve() != LpStatus::optimal) return false;
  Incumbent incumbent(problem, task.settings, task.hooks);
  if (!incumbent.offer(lp.point()) || !incumbent.prunes(lp.bound())) return false;
  solution = incumbent.solution(Status::optimal, lp.bound());
  for (const double dual : lp.row_duals()) solution.row_duals.push_back(sense * dual + 0.0);
  for (const double cost : lp.reduced_costs()) solution.reduced_costs.push_back(sense * cost + 0.0);
  return true;
}

Solution search(const ConicProblem& problem, const Task& task) {
  Incumbent incumbent(problem, task.settings, task.hooks);
  const std::optional<Presolved> presolved = presolve(problem, task.budget);
  if (!presolved) return incumbent.solution(Status::infeasible, infinity);
  task.hooks.say("Presolved: " + summary(presolved->problem));
  incumbent.view_through(presolved->problem, [&](Point x) { return presolved->undo.restore(x); });
  OuterApproximation relaxation(presolved->problem, task.budget);
  return Tree(presolved->problem, relaxation, incumbent, task.settings, task.budget).run();
}

/// The relaxation has an improving ray, so the problem is unbounded exactly if it has a point.
Solution settle_unbounded(ConicProblem problem, const Task& task) {
  std::fill(problem.cost.begin(), problem.cost.end(), 0);
  Hooks hooks;
  hooks.interrupt = task.hooks.interrupt;
  const Solution feasibility = search(problem, {task.settings, hooks, task.budget});
  Solution result;
  result.status = feasibility.objective ? Status::unbounded : feasibility.status;
  result.nodes = feasibility.nodes;
  return result;
}

Solution dispatch(const ConicProblem& problem, const Task& task) {
  Solution solution;
  if (problem.cones.empty() && problem.integer_count() == 0 && solve_linear(problem, task, solution)) return solution;
  solution = search(problem, task);
  return solution.status == Status::unbounded ? settle_unbounded(problem, task) : solution;
}

}  // namespace

Solution solve(const ConicProblem& problem, const Settings& settings, const Hooks& hooks) {
  const Budget budget(settings.time_limit, hooks.interrupt);
  std::optional<ConicProblem> relaxed;
  if (settings.relax) relaxed.emplace(problem).integer.assign(problem.integer.size(), false);
  Solution solution = dispatch(relaxed ? *relaxed : problem, {settings, hooks, budget});
  solution.seconds = budget.elapsed();
  return solution;
}

}  // namespace conifer
