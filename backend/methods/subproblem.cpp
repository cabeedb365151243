#include "backend/methods/subproblem.hpp"

#include "backend/presolve/presolve.hpp"

namespace conifer {

BoxResult solve_in_box(const ConicProblem& problem, Point lower, Point upper, Budget& budget, double accuracy) {
  ConicProblem boxed = problem;
  boxed.lower.assign(lower.begin(), lower.end());
  boxed.upper.assign(upper.begin(), upper.end());
  boxed.relax();
  const std::optional<Presolved> reduced = presolve_quickly(boxed, budget);
  if (!reduced) return {{}, true};
  ConicResult result = solve_conic(reduced->problem, budget, accuracy);
  result.x = reduced->undo.restore(result.x);
  std::vector<double> duals(problem.members.size());
  for (std::size_t k = 0; k < result.member_duals.size(); ++k)
    duals[reduced->undo.kept_members[k]] = result.member_duals[k];
  result.member_duals = std::move(duals);
  result.row_duals.clear();
  std::vector<double> costs(problem.variable_count());
  for (std::size_t k = 0; result.kind == ConicResult::Kind::optimal && k < result.reduced_costs.size(); ++k) {
    const int j = reduced->undo.kept[k];
    const double cost = result.reduced_costs[k];
    // A bound that presolve has moved, or one that is too far to have entered the proof, is not the box's.
    if (j < problem.variable_count() &&
        (cost > 0 ? lower[j] == reduced->problem.lower[k] : upper[j] == reduced->problem.upper[k]) &&
        std::abs(cost > 0 ? lower[j] : upper[j]) <= 1e3)
      costs[j] = cost;
  }
  result.reduced_costs = std::move(costs);
  return {std::move(result)};
}

}  // namespace conifer
