#include "backend/interior/interior_point.hpp"

#include <algorithm>

#include "backend/interior/certificate.hpp"
#include "backend/interior/chordal.hpp"
#include "backend/interior/dual_problem.hpp"
#include "backend/interior/embedding.hpp"
#include "backend/interior/matrix_path.hpp"
#include "backend/interior/quadratic_objective.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

/// The variables under a quadratic objective converge as fast as the gap does, and not as its root.
constexpr double finest_quadratic_tolerance = 1e-11;
/// Overlapping cliques make a system that needs more refinement, so they must promise this gain.
constexpr double least_gain_by_cliques = 2;
/// Below this work either method takes no time. The embedding then goes first, since it finds rays too, and gets more
/// digits from small matrices.
constexpr double trivial_path_work = 500;
/// After the embedding has failed, the path may take so many times its work.
constexpr double second_attempt_allowance = 4;

ConicResult run_if_it_fits(Embedding& embedding, Budget& budget, double tolerance) {
  if (embedding.expected_work() == infinity && !budget.exhausted()) budget.run_out_of_memory();
  return embedding.run(tolerance);
}

/// The two methods for a problem that is not split any further. The cheaper goes first, and the other follows if that
/// fails. Each is analysed only once, and only when it is needed.
class WholeProblem {
 public:
  WholeProblem(const ConicProblem& problem, Budget& budget)
      : problem_(problem), budget_(budget), path_(matrix_path(problem, budget)) {
    if (path_) path_work_ = path_->expected_work();
  }

  [[nodiscard]] double expected_work() { return prefers_path() ? path_work_ : embedding().expected_work(); }

  ConicResult solve(double tolerance, const Certifier& certified) {
    const bool is_path_first = prefers_path();
    ConicResult by_path = is_path_first ? path_->run(tolerance, certified) : ConicResult();
    if (by_path.kind == ConicResult::Kind::optimal) return by_path;
    if (is_path_first) path_.reset();
    ConicResult embedded = certified(run_if_it_fits(embedding(), budget_, tolerance));
    if (embedded.kind == ConicResult::Kind::unknown && path_ && !budget_.exhausted() &&
        path_work_ < second_attempt_allowance * embedding().expected_work())
      by_path = path_->run(tolerance, certified);
    by_path.iterations = embedded.iterations += by_path.iterations;
    return by_path.kind == ConicResult::Kind::optimal ? by_path : embedded;
  }

 private:
  Embedding& embedding() {
    if (!embedding_) embedding_ = embed(problem_, budget_);
    return *embedding_;
  }

  bool prefers_path() {
    if (path_work_ == infinity || path_work_ < trivial_path_work) return false;
    return !path_->may_waste_work() || path_work_ < embedding().expected_work();
  }

  const ConicProblem& problem_;
  Budget& budget_;
  std::unique_ptr<MatrixPath> path_;
  double path_work_ = infinity;
  std::unique_ptr<Embedding> embedding_;
};

/// Empty unless the cliques of the problem's matrices are the cheaper to solve, and give a result that holds.
ConicResult solve_by_cliques(const ConicProblem& problem, WholeProblem& whole, Budget& budget, double tolerance) {
  const std::optional<ChordalProblem> chordal = ChordalProblem::of(problem, budget);
  if (!chordal || least_gain_by_cliques * chordal->least_work() >= whole.expected_work()) return {};
  const std::unique_ptr<Embedding> split = embed(chordal->split, budget);
  if (least_gain_by_cliques * split->expected_work() >= whole.expected_work()) return {};
  split->regularize_more();
  ConicResult result = split->run(std::max(tolerance, tolerance::accurate));
  certify(chordal->split, result);
  return result.kind != ConicResult::Kind::unknown ? chordal->restore(std::move(result)) : ConicResult();
}

ConicResult solve_by_dual(const ConicProblem& problem, const DualProblem& dual, Budget& budget, double tolerance) {
  const auto certified = [&](const ConicResult& claim) {
    ConicResult result = dual.restore(claim);
    certify(problem, result);
    return result;
  };
  WholeProblem whole(dual.dual, budget);
  if (ConicResult result = solve_by_cliques(dual.dual, whole, budget, tolerance);
      result.kind == ConicResult::Kind::optimal) {
    // The point is then a completion, which has fewer digits.
    result = certified(result);
    if (max_violation(problem, result.x, false) <= feasibility_tolerance) return result;
  }
  return whole.solve(tolerance, certified);
}

/// In the first form that applies: the dual, the cliques, the quadratic form, or as given.
ConicResult solve_in_best_form(const ConicProblem& problem, Budget& budget, double tolerance) {
  if (const std::optional<DualProblem> dual = DualProblem::of(problem))
    return solve_by_dual(problem, *dual, budget, tolerance);
  const auto certified = [&](ConicResult claim) {
    certify(problem, claim);
    return claim;
  };
  WholeProblem whole(problem, budget);
  if (ConicResult result = solve_by_cliques(problem, whole, budget, tolerance); !result.x.empty())
    return certified(std::move(result));
  std::optional<QuadraticObjective> quadratic = QuadraticObjective::of(problem, budget);
  if (!quadratic) return whole.solve(tolerance, certified);
  const double reachable = quadratic->rest.cones.empty() ? std::max(tolerance, finest_quadratic_tolerance) : tolerance;
  return certified(
      quadratic->restore(run_if_it_fits(*embed(quadratic->rest, budget, std::move(quadratic->p)), budget, reachable)));
}

}  // namespace

ConicResult solve_conic(const ConicProblem& problem, Budget& budget, double tolerance) {
  ConicResult result = solve_in_best_form(problem, budget, tolerance);
  const bool has_rotated = std::ranges::find(problem.cones, ConeKind::rotated, &Cone::kind) != problem.cones.end();
  if (result.kind != ConicResult::Kind::unknown || !has_rotated || budget.exhausted()) return result;
  // The failed solve has shown the sizes of the rotated cones' heads, by which a second one balances them.
  ConicResult balanced = run_if_it_fits(*embed(problem, budget, {}, result.x), budget, tolerance);
  certify(problem, balanced);
  balanced.iterations += result.iterations;
  return balanced.kind != ConicResult::Kind::unknown ? balanced : result;
}

}  // namespace conifer
