#include "runtime/solving/duals.hpp"

#include <cmath>
#include "backend/driver/solve.hpp"
#include "dcp/conic/violation.hpp"
#include "dcp/fixed_variables.hpp"

namespace conifer {
namespace {

/// Empty unless there is a multiplier for each row and each member of the problem.
std::vector<double> by_own_rows(const ProblemFile& file, const Multipliers& duals) {
  if (std::ssize(duals.rows) != file.problem.rows.size() || std::ssize(duals.members) != file.problem.members.size())
    return {};
  std::vector<double> own(file.own_rows);
  for (const RowPart& part : file.row_parts)
    own[part.own_row] += part.factor * (part.is_member ? duals.members : duals.rows)[part.index];
  return own;
}

Solution solve_briefly(const ConicProblem& fixed, const SolveContext& context) {
  Hooks hooks;
  hooks.interrupt = context.means.interrupt;
  // A search that has used up its time still gets its duals.
  constexpr double least_seconds = 1;
  Settings settings{.deadline = context.options.deadline, .relax = true};
  if (settings.deadline.remaining() < least_seconds) settings.deadline = Deadline::after(least_seconds);
  return solve(fixed, settings, hooks);
}

}  // namespace

void price_fixed_variables(const Instance& instance, const SolveContext& context, Solution& solution) {
  const FixedCosts fixed =
      costs_of_fixed_variables(instance, Point(solution.x).first(instance.variable_count()), solution.row_duals);
  for (const auto [j, cost] : fixed.costs) solution.reduced_costs[j] = cost;
  if (!fixed.meets_a_kink) return;
  Instance loosened = instance;
  for (const Entry& entry : fixed.costs)
    loosened.upper[entry.index] = std::nextafter(instance.upper[entry.index], infinity);
  Formulation formulation;
  const bool is_convex = ErrorList().attempt([&] { formulation = formulate(loosened, context.options); });
  if (!is_convex || !formulation.constructs.empty()) return;
  for (const Entry& entry : fixed.costs) formulation.problem.upper[entry.index] = instance.upper[entry.index];
  Hooks hooks;
  hooks.interrupt = context.means.interrupt;
  Solution again = solve(formulation.problem, context.options, hooks);
  if (again.status != Status::optimal || again.reduced_costs.empty()) return;
  formulation.restore_duals(again.x, again.row_duals);
  again.row_duals.resize(instance.rows.size());
  solution.row_duals = std::move(again.row_duals);
  solution.reduced_costs = std::move(again.reduced_costs);
}

ConicProblem with_integers_fixed(const Answer& answer, bool were_relaxed) {
  ConicProblem fixed = answer.file ? answer.file->problem : answer.model->formulation.problem;
  const Point x = answer.file ? answer.solution.x : answer.full_point;
  for (std::size_t j = 0; j < x.size() && !were_relaxed; ++j) {
    if (fixed.integer[j]) fixed.lower[j] = fixed.upper[j] = x[j];
  }
  for (const SpecialSet& set : were_relaxed ? std::vector<SpecialSet>() : fixed.sets)
    keep_heaviest_window(set, x, fixed.lower, fixed.upper);
  fixed.relax();
  return fixed;
}

Solution solution_with_duals(const Answer& answer, const SolveContext& context) {
  if (!answer.solution.reduced_costs.empty() || !answer.solution.row_duals.empty()) return answer.solution;
  Solution solution = solve_briefly(with_integers_fixed(answer, context.options.relax), context);
  if (answer.file) return solution;
  const auto& [instance, formulation] = *answer.model;
  formulation.restore_duals(solution.x, solution.row_duals);
  solution.row_duals.resize(std::min(solution.row_duals.size(), instance.rows.size()));
  return solution;
}

std::vector<double> duals_with_integers_fixed(const Answer& answer, const SolveContext& context) {
  return solution_with_duals(answer, context).row_duals;
}

std::vector<double> conic_duals(const Answer& answer) {
  Multipliers duals{answer.solution.row_duals, answer.solution.member_duals};
  for (double& dual : duals.rows) dual *= answer.file->problem.maximize ? -1 : 1;
  return by_own_rows(*answer.file, duals);
}

std::vector<double> infeasibility_certificate(const ProblemFile& file, const Settings& settings) {
  return by_own_rows(file, prove_infeasible(file.problem, settings));
}

}  // namespace conifer
