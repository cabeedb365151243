#include "backend/driver/conic.hpp"

#include <algorithm>

#include "backend/interior/certificate.hpp"
#include "backend/presolve/continuous.hpp"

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

}  // namespace conifer
