#include "backend/interior/interior_point.hpp"

#include <algorithm>

#include "backend/interior/certificate.hpp"
#include "backend/interior/chordal.hpp"
#include "backend/interior/dual_problem.hpp"
#include "backend/interior/embedding.hpp"
#include "backend/interior/quadratic_objective.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

/// The variables under a quadratic objective converge as fast as the gap does, and not as its root.
constexpr double finest_quadratic_tolerance = 1e-11;
/// Overlapping cliques make a system that needs more refinement, so they must promise this gain.
constexpr double least_gain_by_cliques = 2;

ConicResult run_if_it_fits(Embedding& embedding, Budget& budget, double tolerance) {
  if (embedding.expected_work() == infinity && !budget.exhausted()) budget.run_out_of_memory();
  return embedding.run(tolerance);
}

/// Empty unless the cliques of the problem's matrices are the cheaper to solve, and give a result that holds.
ConicResult solve_by_cliques(const ConicProblem& problem, Budget& budget, double tolerance) {
  const std::optional<ChordalProblem> chordal = ChordalProblem::of(problem, budget);
  if (!chordal) return {};
  const std::unique_ptr<Embedding> split = embed(chordal->split, budget);
  if (least_gain_by_cliques * split->expected_work() >= embed(problem, budget)->expected_work()) return {};
  split->regularize_more();
  ConicResult result = split->run(std::max(tolerance, tolerance::accurate));
  certify(chordal->split, result);
  return result.kind != ConicResult::Kind::unknown ? chordal->restore(std::move(result)) : ConicResult();
}

/// The first that applies of the dual, the cliques and the quadratic form. Its result is empty if none does.
ConicResult solve_restated(const ConicProblem& problem, Budget& budget, double tolerance) {
  if (const std::optional<DualProblem> dual = DualProblem::of(problem)) {
    // The point is then a completion, which has fewer digits.
    if (ConicResult result = solve_by_cliques(dual->dual, budget, tolerance);
        result.kind == ConicResult::Kind::optimal) {
      result = dual->restore(result);
      if (max_violation(problem, result.x, false) <= feasibility_tolerance) return result;
    }
    return dual->restore(run_if_it_fits(*embed(dual->dual, budget), budget, tolerance));
  }
  if (ConicResult result = solve_by_cliques(problem, budget, tolerance); !result.x.empty()) return result;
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
