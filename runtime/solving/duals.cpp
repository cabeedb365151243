#include "runtime/solving/duals.hpp"

#include "backend/driver/solve.hpp"
#include "dcp/conic/violation.hpp"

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

Solution solve_with_integers_fixed(ConicProblem fixed, Point x, const SolveContext& context) {
  for (std::size_t j = 0; j < x.size() && !context.options.relax; ++j) {
    if (fixed.integer[j]) fixed.lower[j] = fixed.upper[j] = x[j];
  }
  for (const SpecialSet& set : fixed.sets) keep_heaviest_window(set, x, fixed.lower, fixed.upper);
  Hooks hooks;
  hooks.interrupt = context.means.interrupt;
  // A search that has used up its time still gets its duals.
  constexpr double least_seconds = 1;
  Settings settings{.deadline = context.options.deadline, .relax = true};
  if (settings.deadline.remaining() < least_seconds) settings.deadline = Deadline::after(least_seconds);
  return solve(fixed, settings, hooks);
}

}  // namespace

std::vector<double> duals_with_integers_fixed(const Answer& answer, const SolveContext& context) {
  if (!answer.solution.row_duals.empty()) return answer.solution.row_duals;
  if (answer.file) return solve_with_integers_fixed(answer.file->problem, answer.solution.x, context).row_duals;
  const Formulation& formulation = answer.model->formulation;
  Solution solution = solve_with_integers_fixed(formulation.problem, answer.full_point, context);
  formulation.restore_duals(solution.x, solution.row_duals);
  return solution.row_duals;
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
