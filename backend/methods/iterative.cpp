#include "backend/methods/iterative.hpp"

#include <algorithm>

namespace conifer {

Solution solve_iteratively(const ConicProblem& problem, NodeRelaxation& relaxation, Incumbent& incumbent,
                           const TreeSetup& setup) {
  const Task& task = setup.task;
  ConicProblem linear = problem;
  linear.take_cones();
  Settings settings = task.settings;
  settings.gap /= 10;
  settings.absolute_gap /= 10;
  // A master lacks the cones, so it has symmetries that its cuts do not.
  settings.pieces = settings.pieces.without({Piece::restarts, Piece::symmetry});
  const Hooks silent;
  const KnownSolution unchecked;
  std::set<std::vector<double>> seen;
  double bound = -infinity;
  std::int64_t nodes = setup.earlier_nodes;
  const auto run = [&](const ConicProblem& which, Incumbent& best, const KnownSolution& known) {
    settings.node_limit = task.settings.node_limit - nodes;
    Solution result = Tree(which, relaxation, best,
                           {.task = {settings, silent, task.budget},
                            .known = known,

                            .shares_relaxation = true,
                            .find_point = setup.find_point})
                          .run();
    nodes += result.nodes;
    return result;
  };
  const auto finish = [&](Status status) {
    Solution solution = incumbent.solution(status, bound);
    solution.nodes = nodes;
    return solution;
  };
  // Over unbounded integers, a master's own search need not end.
  bool is_bounded = problem.sets.empty();
  for (int j = 0; j < problem.variable_count(); ++j)
    is_bounded = is_bounded && (!problem.integer[j] || problem.upper[j] - problem.lower[j] < infinity);
  while (is_bounded) {
    Incumbent master(linear, settings, silent);
    master.demand_below(incumbent.cutoff());
    relaxation.act_as_master(true);
    const Solution proposal = run(linear, master, unchecked);
    relaxation.act_as_master(false);
    bound = std::max(
        bound, proposal.status == Status::infeasible && !incumbent.exists()
                   ? infinity
                   : proposal.bound.value_or(proposal.status == Status::infeasible ? incumbent.value() : -infinity));
    if (incumbent.prunes(incumbent.attainable(bound)))
      return finish(incumbent.exists() ? Status::optimal : Status::infeasible);
    if (is_limit(proposal.status)) return finish(proposal.status);
    if (!proposal.objective) break;
    ConicProblem fixed = problem;
    for (int j = 0; j < problem.variable_count(); ++j) {
      if (problem.integer[j]) fixed.lower[j] = fixed.upper[j] = proposal.x[j];
    }
    if (!seen.insert(fixed.lower).second) break;
    const double before = incumbent.value();
    run(fixed, incumbent, unchecked);
    Progress progress = finish(Status::optimal);
    progress.seconds = task.budget.elapsed();
    if (task.hooks.progress) task.hooks.progress(progress, incumbent.value() < before);
  }
  Solution last = run(problem, incumbent, setup.known);
  last.nodes = nodes;
  return last;
}

}  // namespace conifer
