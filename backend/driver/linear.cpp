#include "backend/driver/linear.hpp"

#include "backend/interior/cold_start.hpp"
#include "backend/presolve/linear/dual_lp.hpp"
#include "backend/presolve/linear/linear_presolve.hpp"

namespace conifer {
namespace {

/// The dual is taken if its basis has at most this share of the rows. The pivots are about as many as the rows, and a
/// pivot's solves grow with them, while its pass over the matrix is the same in both.
constexpr double worthwhile_dual_share = 0.5;

/// It is only a proposal, so the LP gets one attempt, with more pivots than any needs unless it cycles.
PricedBasis final_basis(const ConicProblem& problem, const std::optional<Basis>& start, const Task& task) {
  constexpr double pivots_a_variable = 20;
  LinearProgram lp(problem, task.budget, task.settings.lp);
  const auto pivots = static_cast<int>(std::min<double>(pivots_a_variable * (lp.column_count() + lp.row_count() + 1.0),
                                                        std::numeric_limits<int>::max()));
  if (start) lp.set_basis(*start);
  lp.expect(start ? Engine::Opening::nearly_optimal : Engine::Opening::cold);
  const LpStatus status =
      start ? lp.solve(infinity, pivots) : solve_from_cold(lp, infinity, pivots, task.settings.threads, task.hooks);
  PricedBasis found{lp.basis(), {lp.reduced_costs().begin(), lp.reduced_costs().end()}, status == LpStatus::infeasible};
  found.multipliers.insert(found.multipliers.end(), lp.row_duals().begin(), lp.row_duals().end());
  return found;
}

/// Nothing if the dual is no cheaper.
std::optional<Basis> basis_through_dual(const ConicProblem& problem, const Task& task) {
  const double most_rows = worthwhile_dual_share * problem.rows.size();
  if (expected_dual_rows(problem) >= most_rows || task.budget.exhausted()) return std::nullopt;
  const DualLp dual(problem);
  const ReducedLp reduced = reduce_lp(dual.problem(), task.budget);
  if (reduced.problem.rows.size() >= most_rows) return std::nullopt;
  task.hooks.say("Dualised:  " + summary(reduced.problem));
  return dual.restore(reduced.restore(final_basis(reduced.problem, std::nullopt, task)).basis);
}

}  // namespace

PricedBasis propose_basis(const ConicProblem& problem, const Task& task) {
  const ReducedLp reduced = reduce_lp(problem, task.budget);
  if (reduced.problem.variable_count() < problem.variable_count() || reduced.problem.rows.size() < problem.rows.size())
    task.hooks.say("Presolved: " + summary(reduced.problem));
  const std::optional<Basis> through_dual = basis_through_dual(reduced.problem, task);
  // The way back needs the multipliers, and one more factorisation is spent on them only if there is a way to go.
  const bool is_as_given = reduced.steps.empty() && reduced.problem.rows.size() == problem.rows.size();
  if (through_dual && is_as_given) return {*through_dual, {}};
  return reduced.restore(final_basis(reduced.problem, through_dual, task));
}

}  // namespace conifer
