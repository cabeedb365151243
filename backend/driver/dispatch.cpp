#include "backend/driver/dispatch.hpp"

#include "backend/core/tolerances.hpp"
#include "backend/driver/conic.hpp"
#include "backend/driver/growth.hpp"
#include "backend/driver/linear.hpp"
#include "backend/driver/search.hpp"
#include "backend/interior/certificate.hpp"
#include "backend/interior/interior_point.hpp"
#include "backend/lp/linear_program.hpp"
#include "backend/methods/preparation.hpp"
#include "backend/presolve/power_cones.hpp"
#include "dcp/conic/dense.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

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

/// Whether the proof still holds once each row and bound has moved by more than presolve takes for an error in the
/// data.
bool is_plainly_infeasible(const LinearProgram& lp) {
  constexpr double beyond_errors_in_data = 1e-4;
  double weight = 0;
  for (const Point multipliers : {lp.row_duals(), lp.reduced_costs()}) {
    for (const double multiplier : multipliers) weight += std::abs(multiplier);
  }
  return lp.infeasibility() > beyond_errors_in_data * weight;
}

Solution infeasible_lp(const LinearProgram& lp, const ConicProblem& problem, const Task& task) {
  Solution solution = Incumbent(problem, task.settings, task.hooks).conclusion(std::nullopt, infinity);
  solution.basis = lp.basis();
  return solution;
}

/// From a basis that is optimal, or nearly.
std::optional<Solution> finish_linear(LinearProgram& lp, const ConicProblem& problem, const Task& task) {
  for (const bool is_precise : {false, true}) {
    lp.set_precise(is_precise);
    const LpStatus status = lp.solve();
    if (status == LpStatus::infeasible && is_plainly_infeasible(lp)) return infeasible_lp(lp, problem, task);
    if (status != LpStatus::optimal) break;
    const auto offer = [&](Incumbent& best) {
      return best.offer(lp.point(), is_precise ? feasibility_tolerance : tolerance::accurate);
    };
    if (auto solution = with_duals(problem, task, offer, lp.bound(), lp.row_duals(), lp.reduced_costs())) {
      solution->basis = lp.basis();
      return solution;
    }
  }
  return std::nullopt;
}

/// A cold start with presolve takes about as long as a pivot for each row, so the given basis gets no more than that.
std::optional<Solution> solve_from_given_basis(const ConicProblem& problem, const Task& task) {
  constexpr int free_pivots = 50;
  if (std::ssize(task.hooks.basis) != problem.variable_count() + problem.rows.size()) return std::nullopt;
  LinearProgram lp(problem, task.budget, task.settings.lp);
  lp.set_basis(task.hooks.basis);
  lp.expect(Engine::Opening::nearly_optimal);
  const LpStatus status = lp.solve(infinity, free_pivots + problem.rows.size());
  return status == LpStatus::optimal || status == LpStatus::infeasible ? finish_linear(lp, problem, task)
                                                                       : std::nullopt;
}

std::optional<Solution> solve_linear(const ConicProblem& problem, const Task& task) {
  if (auto warm = solve_from_given_basis(problem, task)) return warm;
  const PricedBasis start = propose_basis(problem, task);
  LinearProgram lp(problem, task.budget, task.settings.lp);
  const bool is_refuted = start.is_ray && lp.is_refuted_by(Point(start.multipliers).subspan(lp.column_count()));
  lp.set_basis(start.basis);
  if (is_refuted && is_plainly_infeasible(lp)) return infeasible_lp(lp, problem, task);
  lp.expect(Engine::Opening::nearly_optimal);
  return finish_linear(lp, problem, task);
}

/// The relaxation has an improving ray, so the problem is unbounded exactly if it has a point.
Solution settle_unbounded(const ConicProblem& problem, const Task& task) {
  const Solution feasibility = find_point(problem, task);
  Solution result;
  result.status = feasibility.objective ? Status::unbounded : feasibility.status;
  result.nodes = feasibility.nodes;
  return result;
}

/// Far enough along a ray into the interior of the cones lies a point, unless a row or a bound is in the way.
bool has_point_along(const ConicProblem& problem, std::vector<double> ray) {
  constexpr int stretches = 10;
  constexpr double stretch = 16;
  for (int k = 0; k < stretches; ++k) {
    if (max_violation(problem, ray, false) <= 0) return true;
    for (double& value : ray) value *= stretch;
  }
  return false;
}

std::optional<Solution> solve_continuous(const ConicProblem& problem, const Task& task) {
  // The variables of a model are wanted too, and they converge only like the root of the gap. A relaxation is solved
  // for its bound.
  const double tolerance = task.settings.relax ? tolerance::rounding : 1e-12;
  const dense::Threads threads(static_cast<int>(task.settings.threads));
  const ConicProblem split = split_power_cones(problem);
  bool is_near_miss = false;
  for (const auto solver : {solve_presolved, solve_conic}) {
    const ConicResult result = solver(split, task.budget, tolerance);
    if (result.kind == ConicResult::Kind::unbounded && is_inner_ray(problem, result.x)) {
      if (!has_point_along(problem, result.x)) return settle_unbounded(problem, task);
      Solution unbounded;
      unbounded.status = Status::unbounded;
      return unbounded;
    }
    if (result.kind != ConicResult::Kind::optimal) continue;
    const auto offer = [&](Incumbent& best) {
      is_near_miss = !best.offer_interior(Point(result.x).first(problem.variable_count()));
      return !is_near_miss;
    };
    std::optional<Solution> solution =
        with_duals(problem, task, offer, result.bound, result.row_duals, result.reduced_costs);
    if (!solution) continue;
    solution->member_duals = duals_before_split(problem, result.member_duals);
    return solution;
  }
  return is_near_miss && task.settings.ends_at_near_miss ? std::optional(Solution()) : std::nullopt;
}

Solution dispatch(const ConicProblem& problem, const Task& task);

/// `unbounded`, if the problem can be shown to be so without a ray.
std::optional<Solution> outgrow(const ConicProblem& problem, const Task& task) {
  const std::optional<ConicProblem> outgrown = without_outgrown_cones(problem, task.budget, task.settings.lp);
  if (!outgrown) return std::nullopt;
  Solution limit = dispatch(*outgrown, {task.settings, {}, task.budget});
  return limit.status == Status::unbounded ? std::optional(std::move(limit)) : std::nullopt;
}

Solution dispatch(const ConicProblem& problem, const Task& task) {
  // These go without the presolve of the search, which would lose the duals. What they cannot prove is left to the
  // search.
  const bool is_direct = problem.is_continuous() && (problem.cones.empty() || task.settings.duals);
  if (is_direct) {
    if (auto direct = problem.cones.empty() ? solve_linear(problem, task) : solve_continuous(problem, task))
      return *direct;
    if (const std::optional<Status> stopped = task.budget.exhausted())
      return Incumbent(problem, task.settings, task.hooks).solution(*stopped, -infinity);
    if (auto unbounded = outgrow(problem, task)) return *unbounded;
  }
  const Solution solution = search(problem, task);
  if (solution.status == Status::unbounded) return settle_unbounded(problem, task);
  const bool lacks_bound = solution.status == Status::numerical_trouble && !solution.bound;
  return lacks_bound && !is_direct ? outgrow(problem, task).value_or(solution) : solution;
}

/// The continuous relaxation of the problem that the search would get. Its point is one of the plain relaxation.
Solution solve_strengthened_relaxation(const ConicProblem& problem, const Task& task) {
  const ConicProblem relaxed = without_integrality(problem);
  Incumbent incumbent(relaxed, task.settings, task.hooks);
  // The optional pieces would leave a point that the plain relaxation need not have.
  Settings settings = task.settings;
  settings.pieces = Pieces::none();
  Preparation prepared(problem, {settings, task.hooks, task.budget}, incumbent);
  if (prepared.is_infeasible()) return incumbent.solution(Status::infeasible, infinity);
  prepared.log_strengthening();
  const ConicProblem strong = without_integrality(prepared.problem());
  Hooks silent;
  silent.interrupt = task.hooks.interrupt;
  const Solution solution = dispatch(strong, {task.settings, silent, task.budget});
  incumbent.view_through(strong, [&](Point x) { return prepared.restore(x); });
  if (solution.objective && !incumbent.offer(solution.x))
    return incumbent.solution(Status::numerical_trouble, solution.bound.value_or(-infinity));
  // At that point the model's own objective knows nothing of the perspective, and is lower.
  Solution result = incumbent.solution(solution.status, -infinity);
  const double sense = problem.maximize ? -1 : 1;
  if (solution.objective) result.objective = sense * *solution.objective + 0.0;
  if (solution.bound) result.bound = sense * *solution.bound + 0.0;
  return result;
}

}  // namespace

Solution solve_as_asked(const ConicProblem& problem, const Task& task) {
  return task.settings.relax && !problem.is_continuous() ? solve_strengthened_relaxation(problem, task)
                                                         : dispatch(problem, task);
}

}  // namespace conifer
