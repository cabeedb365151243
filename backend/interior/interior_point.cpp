#include "backend/interior/interior_point.hpp"

#include <algorithm>

#include "backend/interior/certificate.hpp"
#include "backend/interior/dual_problem.hpp"
#include "backend/interior/embedding.hpp"
#include "backend/interior/quadratic_objective.hpp"

namespace conifer {
namespace {

/// The variables under a quadratic objective converge as fast as the gap does, and not as its root.
constexpr double finest_quadratic_tolerance = 1e-11;

ConicResult run_if_it_fits(Embedding& embedding, Budget& budget, double tolerance) {
  if (embedding.expected_work() == infinity && !budget.exhausted()) budget.run_out_of_memory();
  return embedding.run(tolerance);
}

/// The first that applies of the dual and the quadratic form. Its result is empty if neither does.
ConicResult solve_restated(const ConicProblem& problem, Budget& budget, double tolerance) {
  if (const std::optional<DualProblem> dual = DualProblem::of(problem))
    return dual->restore(run_if_it_fits(*embed(dual->dual, budget), budget, tolerance));
  std::optional<QuadraticObjective> quadratic = QuadraticObjective::of(problem, budget);
  if (!quadratic) return {};
  if (quadratic->rest.cones.empty()) tolerance = std::max(tolerance, finest_quadratic_tolerance);
  return quadratic->restore(
      run_if_it_fits(*embed(quadratic->rest, budget, std::move(quadratic->p)), budget, tolerance));
}

}  // namespace

ConicResult solve_conic(const ConicProblem& problem, Budget& budget, double tolerance) {
  ConicResult result = solve_restated(problem, budget, tolerance);
  certify(problem, result);
  const auto solve_as_given = [&](Point typical) {
    ConicResult own = run_if_it_fits(*embed(problem, budget, {}, typical), budget, tolerance);
    certify(problem, own);
    own.iterations += result.iterations;
    return own;
  };
  if (result.x.empty()) result = solve_as_given({});
  const bool has_rotated = std::ranges::find(problem.cones, ConeKind::rotated, &Cone::kind) != problem.cones.end();
  if (result.kind != ConicResult::Kind::unknown || !has_rotated || budget.exhausted()) return result;
  // The failed solve has shown the sizes of the rotated cones' heads, by which a second one balances them.
  ConicResult balanced = solve_as_given(result.x);
  return balanced.kind != ConicResult::Kind::unknown ? balanced : result;
}

}  // namespace conifer
