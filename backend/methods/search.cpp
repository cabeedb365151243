#include "backend/methods/search.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "backend/methods/iterative.hpp"
#include "backend/methods/preparation.hpp"

namespace conifer {
namespace {

constexpr int most_restarts = 4;

/// A search on the side, with a limit on its work.
Solution errand(const ConicProblem& problem, const Settings& settings, const Hooks& hooks, const Task& task,
                double work, double cutoff = infinity) {
  const Budget budget = task.budget.allot(work);
  Solution solution = search(problem, {settings, hooks, budget}, cutoff);
  task.budget.spend(budget.work());
  return solution;
}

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
  return errand(fixed, {.node_limit = nodes, .gap = task.settings.gap}, hooks, task, infinity).x;
}

std::vector<double> solve_component(const ConicProblem& part, const Task& task) {
  if (part.integer_count() == 0) return {};
  const Solution solution =
      errand(part, {.gap = 1e-9, .seed = task.settings.seed, .pieces = task.settings.pieces}, {}, task, 1e6);
  return solution.status == Status::optimal ? solution.x : std::vector<double>();
}

std::vector<double> search_neighbourhood(const ConicProblem& part, double cutoff, double work, const Task& task) {
  const Settings settings{
      .node_limit = 300,
      .gap = task.settings.gap,
      .seed = task.settings.seed,
      .strengthen = Strengthen::none,
      .pieces = task.settings.pieces.without({Piece::rens, Piece::rins, Piece::pump, Piece::swapping, Piece::restarts,
                                              Piece::symmetry, Piece::components, Piece::gomory})};
  return errand(part, settings, {}, task, work, cutoff).x;
}

Solution search_prepared(Preparation& prepared, Incumbent& incumbent, const Task& task) {
  Settings settings = task.settings;
  std::deque<std::pair<ConicProblem, std::optional<Preparation>>> restarts;
  std::int64_t nodes = 0;
  for (Preparation* current = &prepared;;) {
    if (std::ssize(restarts) == most_restarts) settings.pieces.set(Piece::restarts, false);
    Tree::Setup setup{.settings = settings, .budget = task.budget, .known = current->known(), .earlier_nodes = nodes};
    setup.find_point = [&](ConicProblem part) { return find_point(std::move(part), task).status; };
    if (current->policy().iterative)
      return solve_iteratively(current->problem(), dynamic_cast<NodeRelaxation&>(current->relaxation()), incumbent,
                               setup);
    if (!current->uses_active_set())
      setup.search = [&](const ConicProblem& part, double work) {
        return search_neighbourhood(part, incumbent.cutoff(), work, task);
      };

    Tree tree(current->problem(), current->relaxation(), incumbent, setup);
    Solution solution = tree.run();
    if (!tree.wants_restart()) return solution;
    nodes = solution.nodes;
    auto [remainder, excluded] = tree.remainder();
    incumbent.restart(excluded, solution);
    task.hooks.say("Restarting with what the search has fixed.");
    auto& [problem, next] = restarts.emplace_back(std::move(remainder), std::nullopt);
    current = &next.emplace(problem, *current);
    if (!current->is_infeasible()) continue;
    solution = incumbent.solution(incumbent.status_at(infinity).value_or(Status::numerical_trouble), infinity);
    solution.nodes = nodes;
    return solution;
  }
}

}  // namespace

Solution search(const ConicProblem& problem, const Task& task, double cutoff) {
  Incumbent incumbent(problem, task.settings, task.hooks);
  incumbent.demand_below(cutoff);
  if (const auto start = task.hooks.start.empty() ? std::vector<double>() : complete_start(problem, task);
      !start.empty() && incumbent.offer(start)) {
    task.hooks.say("The start was completed to an incumbent.");
  }
  Preparation prepared(problem, task.settings, incumbent, task.budget,
                       [&](const ConicProblem& part) { return solve_component(part, task); });
  if (prepared.is_infeasible())
    return incumbent.solution(incumbent.exists() ? Status::numerical_trouble : Status::infeasible, infinity);
  prepared.log_strengthening();
  return search_prepared(prepared, incumbent, task);
}

Solution find_point(ConicProblem problem, const Task& task) {
  std::ranges::fill(problem.cost, 0);
  return search(problem, {task.settings, {}, task.budget});
}

}  // namespace conifer
