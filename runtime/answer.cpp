#include "runtime/answer.hpp"

#include "backend/budget.hpp"
#include "backend/solve.hpp"
#include "dcp/conic/violation.hpp"
#include "dcp/formulation.hpp"
#include "runtime/progress_log.hpp"

namespace conifer {
namespace {

Solution solve_with_log(const ConicProblem& problem, const SolveContext& context, Hooks hooks) {
  ProgressLog log(context.console.log);
  hooks.interrupt = context.interrupt;
  if (!context.options.quiet) {
    hooks.message = [&](const std::string& line) { log.message(line); };
    hooks.progress = [&](const Progress& progress, bool improved) { log.update(progress, improved); };
  }
  hooks.say("Problem:   " + summary(problem));
  Solution solution = solve(problem, context.options, hooks);
  if (!context.options.quiet) log.finish(solution);
  return solution;
}

void keep_first(std::vector<double>& values, std::size_t count) { values.resize(std::min(values.size(), count)); }

}  // namespace

Answer solve_instance(Instance instance, const SolveContext& context) {
  const Budget clock(context.options.time_limit);
  const Formulation formulation = formulate(instance);
  const ConicProblem& problem = formulation.problem;
  SolveContext rest = context;
  rest.options.time_limit = clock.remaining();
  Hooks hooks;
  hooks.appraise = [&](Point x) {
    const Appraisal appraisal = appraise(instance, problem, x);
    return appraisal.violation <= feasibility_tolerance ? std::optional(appraisal.objective) : std::nullopt;
  };
  Answer answer;
  Solution& solution = answer.solution = solve_with_log(problem, rest, hooks);
  if (solution.objective)
    solution.max_violation = std::max(solution.max_violation, appraise(instance, problem, solution.x).violation);
  formulation.restore_duals(solution.x, solution.row_duals);
  keep_first(solution.x, instance.variable_count());
  keep_first(solution.reduced_costs, instance.variable_count());
  keep_first(solution.row_duals, instance.rows.size());
  if (!instance.objective_name.empty()) answer.objective_name = instance.objective_name;
  answer.variable_name = [kept = std::make_shared<const Instance>(std::move(instance))](std::size_t j) {
    return kept->variable_name(j);
  };
  return answer;
}

Answer solve_file(ProblemFile file, const SolveContext& context) {
  Answer answer;
  SolveContext without_duals = context;
  without_duals.options.duals = false;
  answer.solution = solve_with_log(file.problem, without_duals, {});
  keep_first(answer.solution.x, file.own_variables);
  if (!file.variable_names.empty())
    answer.variable_name = [names = std::move(file.variable_names)](std::size_t j) { return names[j]; };
  return answer;
}

}  // namespace conifer
