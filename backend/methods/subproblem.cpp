#include "backend/methods/subproblem.hpp"

#include "backend/presolve/presolve.hpp"

namespace conifer {

BoxResult solve_in_box(const ConicProblem& problem, Point lower, Point upper, const Budget& budget, double tolerance) {
  ConicProblem boxed = problem;
  boxed.lower.assign(lower.begin(), lower.end());
  boxed.upper.assign(upper.begin(), upper.end());
  boxed.integer.assign(boxed.integer.size(), false);
  const std::optional<Presolved> reduced = presolve(boxed, budget, Depth::basic);
  if (!reduced) return {{}, true};
  ConicResult result = solve_conic(reduced->problem, budget, tolerance);
  result.x = reduced->undo.restore(result.x);
  std::vector<double> duals(problem.members.size());
  for (std::size_t k = 0; k < result.member_duals.size(); ++k)
    duals[reduced->undo.kept_members[k]] = result.member_duals[k];
  result.member_duals = std::move(duals);
  result.row_duals.clear();
  result.reduced_costs.clear();
  return {std::move(result)};
}

}  // namespace conifer
