#include "backend/solve.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backend/lp/linear_program.hpp"
#include "backend/methods/iterative.hpp"
#include "backend/presolve/power_cones.hpp"
#include "backend/presolve/presolve.hpp"
#include "backend/search/tree.hpp"

namespace conifer {
namespace {

struct Task {
  const Settings& settings;
  const Hooks& hooks;
  const Budget& budget;
};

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
  return with_duals(problem, task, offer, result.bound, result.row_duals, result.reduced_costs);
}

/// Presolve may move an optimum to another of the same value. Then there is nothing to follow.
KnownSolution follow_known_solution(const Presolved& presolved, const ConicProblem& problem, Point known) {
  std::vector<double> x;
  for (const int j : presolved.undo.kept) {
    if (j >= std::ssize(known)) return {};
    x.push_back(known[j]);
  }
  return !known.empty() && max_violation(presolved.problem, x) <= feasibility_tolerance &&
                 max_violation(problem, known) <= feasibility_tolerance
             ? KnownSolution(presolved.problem, x)
             : KnownSolution();
}

Solution search(const ConicProblem& problem, const Task& task);

/// Fixes the integers that a start gives, and searches briefly for the rest.
std::vector<double> complete_start(const ConicProblem& problem, const Task& task) {
  constexpr std::int64_t nodes = 100;
  ConicProblem fixed = problem;
  const std::vector<double>& start = task.hooks.start;
  for (std::size_t j = 0; j < start.size(); ++j) {
    const double value = std::round(start[j]);
    if (problem.integer[j] && value >= problem.lower[j] && value <= problem.upper[j])
      fixed.lower[j] = fixed.upper[j] = value;
  }
  if (fixed.lower == problem.lower && fixed.upper == problem.upper) return {};
  Hooks hooks;
  hooks.appraise = task.hooks.appraise;
  return search(fixed, {{.node_limit = nodes, .gap = task.settings.gap}, hooks, task.budget}).x;
}

Solution search(const ConicProblem& problem, const Task& task) {
  Incumbent incumbent(problem, task.settings, task.hooks);
  if (const auto start = task.hooks.start.empty() ? std::vector<double>() : complete_start(problem, task);
      !start.empty() && incumbent.offer(start)) {
    task.hooks.say("The start was completed to an incumbent.");
  }
  const std::optional<Presolved> presolved = presolve(problem, task.budget);
  if (!presolved && !task.hooks.known_solution.empty())
    throw LostSolution("presolve found a problem with a known solution infeasible");
  if (!presolved)
    return incumbent.solution(incumbent.exists() ? Status::numerical_trouble : Status::infeasible, infinity);
  const ConicProblem& reduced = presolved->problem;
  task.hooks.say("Presolved: " + summary(reduced));
  incumbent.view_through(reduced, [&](Point x) { return presolved->undo.restore(x); });
  const KnownSolution known = follow_known_solution(*presolved, problem, task.hooks.known_solution);
  const Policy policy = policy_of(choose_method(reduced, task.settings.method), task.settings.lift);
  NodeRelaxation relaxation(reduced, policy, incumbent, known, task.budget);
  const Tree::Setup setup{task.settings, task.budget, known};
  return policy.iterative ? solve_iteratively(reduced, relaxation, incumbent, setup)
                          : Tree(reduced, relaxation, incumbent, setup).run();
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
  // These go without presolve, which would lose the duals. What they cannot prove is left to the search.
  if (problem.integer_count() == 0 && (problem.cones.empty() || task.settings.duals)) {
    if (auto direct = problem.cones.empty() ? solve_linear(problem, task) : solve_continuous(problem, task))
      return *direct;
  }
  const Solution solution = search(problem, task);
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
