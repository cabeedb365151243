#include "backend/driver/conic.hpp"

#include <algorithm>

#include "backend/interior/certificate.hpp"
#include "backend/presolve/continuous.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {

ConicResult solve_presolved(const ConicProblem& problem, Budget& budget, double tolerance) {
  // A matrix is solved by the form of its entries, which an elimination would hide.
  if (std::ranges::count(problem.cones, ConeKind::semidefinite, &Cone::kind) > 0) return {};
  const std::optional<ReducedConic> reduced = ReducedConic::of(problem, budget);
  if (!reduced || reduced->problem.variable_count() == 0) return {};
  ConicResult result = solve_conic(reduced->problem, budget, tolerance);
  if (result.kind != ConicResult::Kind::optimal) return {};
  ReducedConic::Optimum whole = reduced->restore({std::move(result.x), std::move(result.row_duals),
                                                  std::move(result.member_duals), std::move(result.reduced_costs)});
  result.x = std::move(whole.x);
  result.row_duals = std::move(whole.row_duals);
  result.member_duals = std::move(whole.member_duals);
  certify(problem, result);
  return result;
}

std::vector<double> point_further_inside(const ConicProblem& problem, Point optimum, Budget& budget) {
  constexpr double largest_near_miss = 1e3 * feasibility_tolerance;
  constexpr double misses_of_a_margin = 30;
  const double miss = max_violation(problem, optimum, false);
  if (miss <= feasibility_tolerance || miss > largest_near_miss) return {};
  ConicProblem inner = problem;
  for (int i = 0; i < inner.rows.size(); ++i) {
    const double margin = std::min(misses_of_a_margin * miss, (inner.row_upper[i] - inner.row_lower[i]) / 4);
    inner.row_lower[i] += margin;
    inner.row_upper[i] -= margin;
  }
  ConicResult result = solve_conic(inner, budget);
  return result.kind == ConicResult::Kind::optimal ? std::move(result.x) : std::vector<double>();
}

}  // namespace conifer
