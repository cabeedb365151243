#include "backend/solve.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backend/lp/linear_program.hpp"
#include "backend/methods/preparation.hpp"
#include "backend/methods/search.hpp"
#include "backend/presolve/power_cones.hpp"

namespace conifer {
namespace {

/// A continuous problem's optimum with its duals, if the point passes the checks and the bound closes the gap.
template <typename Offer>
std::optional<Solution> with_duals(const ConicProblem& problem, const Task& task, Offer offer, double bound,
                                   Point row_duals, Point reduced_costs) {
  Incumbent incumbent(problem, task.settings, task.hooks);
  if (!offer(incumbent) || !incumbent.prunes(bound)) return std::nullopt;
  Solution solution = incumbent.solution(Status::optimal, bound);
  const double sense = problem.maximize ? -1 : 1;
  for (const double dual : row_duals) solution.row_duals.push_back(sense * dual + 0.0);
  for (const double cost : reduced_costs.first(problem.variable_count()))
    solution.reduced_costs.push_back(sense * cost + 0.0);
  return solution;
}

std::optional<Solution> solve_linear(const ConicProblem& problem, const Task& task) {
  LinearProgram lp(problem, task.budget);
  if (lp.solve() != LpStatus::optimal) return std::nullopt;
  return with_duals(
      problem, task, [&](Incumbent& best) { return best.offer(lp.point()); }, lp.bound(), lp.row_duals(),
      lp.reduced_costs());
}

std::optional<Solution> solve_continuous(const ConicProblem& problem, const Task& task) {
  // The variables of a model are wanted too, and they converge only like the root of the gap.
  constexpr double tolerance = 1e-12;
  const ConicResult result = solve_conic(split_power_cones(problem), task.budget, tolerance);
  if (result.kind != ConicResult::Kind::optimal) return std::nullopt;
  const auto offer = [&](Incumbent& best) {
    return best.offer_interior(Point(result.x).first(problem.variable_count()));
  };
  std::optional<Solution> solution =
      with_duals(problem, task, offer, result.bound, result.row_duals, result.reduced_costs);
  if (solution) solution->member_duals = duals_before_split(problem, result.member_duals);
  return solution;
}

/// The relaxation has an improving ray, so the problem is unbounded exactly if it has a point.
Solution settle_unbounded(const ConicProblem& problem, const Task& task) {
  const Solution feasibility = find_point(problem, task);
  Solution result;
  result.status = feasibility.objective ? Status::unbounded : feasibility.status;
  result.nodes = feasibility.nodes;
  return result;
}

Solution dispatch(const ConicProblem& problem, const Task& task) {
  // These go without presolve, which would lose the duals. What they cannot prove is left to the search.
  if (problem.is_continuous() && (problem.cones.empty() || task.settings.duals)) {
    if (auto direct = problem.cones.empty() ? solve_linear(problem, task) : solve_continuous(problem, task))
      return *direct;
  }
  const Solution solution = search(problem, task);
  return solution.status == Status::unbounded ? settle_unbounded(problem, task) : solution;
}

ConicProblem without_integrality(ConicProblem problem) {
  problem.relax();
  return problem;
}

/// The continuous relaxation of the problem that the search would get. Its point is one of the plain relaxation.
Solution solve_strengthened_relaxation(const ConicProblem& problem, const Task& task) {
  const ConicProblem relaxed = without_integrality(problem);
  Incumbent incumbent(relaxed, task.settings, task.hooks);
  // The optional pieces would leave a point that the plain relaxation need not have.
  Settings settings = task.settings;
  settings.pieces = Pieces::none();
  Preparation prepared(problem, settings, incumbent, task.budget);
  if (prepared.is_infeasible()) return incumbent.solution(Status::infeasible, infinity);
  prepared.log_strengthening();
  const ConicProblem strong = without_integrality(prepared.problem());
  Hooks silent;
  silent.interrupt = task.hooks.interrupt;
  const Solution solution = dispatch(strong, {task.settings, silent, task.budget});
  incumbent.view_through(strong, [&](Point x) { return prepared.restore(x); });
  if (solution.objective && !incumbent.offer(solution.x))
    return incumbent.solution(Status::numerical_trouble, solution.bound.value_or(-infinity));
  // At that point the model's own objective knows nothing of the perspective, and is lower.
  Solution result = incumbent.solution(solution.status, -infinity);
  const double sense = problem.maximize ? -1 : 1;
  if (solution.objective) result.objective = sense * *solution.objective + 0.0;
  if (solution.bound) result.bound = sense * *solution.bound + 0.0;
  return result;
}

}  // namespace

Multipliers prove_infeasible(const ConicProblem& problem, const Settings& settings) {
  ConicProblem feasibility = split_power_cones(problem);
  std::ranges::fill(feasibility.cost, 0);
  ConicResult result = solve_conic(feasibility, Budget(settings.time_limit));
  if (result.kind != ConicResult::Kind::infeasible) return {};
  return {std::move(result.row_duals), duals_before_split(problem, result.member_duals)};
}

std::string describe_strengthening(const ConicProblem& problem, const Settings& settings) {
  if (problem.cones.empty() || problem.integer_count() == 0) return "";
  const Hooks silent;
  const Budget budget(settings.time_limit);
  Incumbent incumbent(problem, settings, silent);
  return Preparation(problem, settings, incumbent, budget).describe_strengthening();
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
  const Budget budget(settings.time_limit, hooks.interrupt);
  const Task task{settings, own, budget};
  const bool strengthens =
      settings.strengthen.value_or(Strengthen::none) != Strengthen::none && problem.integer_count() > 0;
  Solution solution = !settings.relax ? dispatch(problem, task)
                      : strengthens   ? solve_strengthened_relaxation(problem, task)
                                      : dispatch(without_integrality(problem), task);
  if (!is_saved) hooks.save(state_of(solution, problem, settings), true);
  if (solution.nodes > 0) solution.time_spent = budget.account();
  solution.work = budget.work() / 1e6;
  solution.seconds = budget.elapsed();
  return solution;
}

}  // namespace conifer
