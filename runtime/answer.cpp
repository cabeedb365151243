#include "runtime/answer.hpp"

#include <cmath>

#include "backend/budget.hpp"
#include "backend/solve.hpp"
#include "dcp/appraisal.hpp"
#include "dcp/conic/violation.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/checkpoints.hpp"
#include "runtime/progress_log.hpp"

namespace conifer {
namespace {

void keep_first(std::vector<double>& values, std::size_t count) { values.resize(std::min(values.size(), count)); }

void add_start(const Answer& answer, std::size_t variables, StartValues values, std::vector<double>& start) {
  if (values.empty()) return;
  start.resize(variables, std::nan(""));
  for (std::size_t j = 0; j < variables; ++j) {
    if (const auto given = values.extract(answer.name_of(j))) start[j] = given.mapped().first;
  }
  if (!values.empty())
    fail(values.begin()->second.second, "the start gives {}, which is not a variable of this problem",
         values.begin()->first);
}

/// Solves a problem whose first `variables` are the user's, with a log and a history.
void run_solver(Answer& answer, const ConicProblem& problem, std::size_t variables, const SolveContext& context,
                Hooks hooks) {
  add_start(answer, variables, context.start, hooks.start);
  ProgressLog log(context.console.log);
  hooks.interrupt = context.interrupt;
  hooks.ranks = context.ranks;
  if (context.checkpoints != nullptr) context.checkpoints->attach(hooks, problem);
  if (!context.options.quiet) hooks.message = [&](const std::string& line) { log.message(line); };
  hooks.progress = [&](const Progress& progress, bool improved) {
    if (!context.options.quiet) log.update(progress, improved);
    if (improved || answer.history.empty() || progress.seconds > 1.03 * answer.history.back().seconds)
      answer.history.push_back(progress);
  };
  hooks.say("Problem:   " + summary(problem));
  Solution& solution = answer.solution = solve(problem, context.options, hooks);
  log.finish(solution);
  if (!solution.time_spent.empty()) hooks.say("Time:      " + solution.time_spent);
  answer.history.push_back(solution);
  for (PooledPoint& point : solution.pool) keep_first(point.x, variables);
  keep_first(solution.reduced_costs, variables);
}

}  // namespace

Answer solve_instance(Instance instance, std::vector<double> start, const SolveContext& context) {
  const Budget clock(context.options.time_limit);
  Formulation formulation = formulate(instance, context.options);
  if (context.checkpoints != nullptr &&
      context.checkpoints->begin_solve(formulation.problem, instance.variable_count()))
    formulation.forget_added_columns();
  const auto model = std::make_shared<const SolvedModel>(SolvedModel{std::move(instance), std::move(formulation)});
  const auto appraised = [&](Point x) { return appraise(model->instance, model->formulation, x); };
  const bool is_discrete = !model->formulation.constructs.empty();
  // A point of the relaxation need not meet the constructs that were relaxed.
  const bool can_appraise = !is_discrete || !context.options.relax;
  Answer answer;
  answer.model = model;
  answer.variable_name = [model](std::size_t j) { return model->instance.variable_name(j); };
  if (!model->instance.objective_name.empty()) answer.objective_name = model->instance.objective_name;
  SolveContext rest = context;
  rest.options.time_limit = clock.remaining();
  Hooks hooks;
  hooks.start = std::move(start);
  if (can_appraise)
    hooks.appraise = [&](Point x) {
      const Appraisal appraisal = appraised(x);
      return appraisal.violation <= feasibility_tolerance ? std::optional(appraisal.objective) : std::nullopt;
    };
  run_solver(answer, model->formulation.problem, model->instance.variable_count(), rest, hooks);
  Solution& solution = answer.solution;
  if (solution.objective && can_appraise) {
    Appraisal appraisal = appraised(solution.x);
    solution.max_violation = std::max(solution.max_violation, appraisal.violation);
    if (is_discrete) answer.node_values = std::move(appraisal.nodes);
  }
  answer.full_point = solution.x;
  model->formulation.restore_duals(solution.x, solution.row_duals);
  keep_first(solution.x, model->instance.variable_count());
  keep_first(solution.row_duals, model->instance.rows.size());
  return answer;
}

Answer solve_file(ProblemFile file, const SolveContext& context) {
  Answer answer;
  if (!file.variable_names.empty())
    answer.variable_name = [names = std::move(file.variable_names)](std::size_t j) { return names[j]; };
  if (context.checkpoints != nullptr) context.checkpoints->begin_solve(file.problem, file.own_variables);
  SolveContext without_duals = context;
  without_duals.options.duals = false;
  run_solver(answer, file.problem, file.own_variables, without_duals, {});
  keep_first(answer.solution.x, file.own_variables);
  return answer;
}

}  // namespace conifer
