#include "runtime/solving/answer.hpp"

#include <cmath>

#include "backend/core/budget.hpp"
#include "backend/driver/solve.hpp"
#include "dcp/appraisal.hpp"
#include "dcp/conic/violation.hpp"
#include "dcp/fixed_variables.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/watch.hpp"
#include "runtime/checkpoint/checkpoints.hpp"
#include "runtime/solving/progress_log.hpp"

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

/// Completes the reduced costs of fixed variables. At a kink only the solver knows the slope, so there the duals come
/// from a second solve in which they stay variables, if the model is convex that way too.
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
  keep_first(again.row_duals, instance.rows.size());
  solution.row_duals = std::move(again.row_duals);
  solution.reduced_costs = std::move(again.reduced_costs);
}

/// Puts a solution into an answer, in the user's terms.
using Completion = std::function<void(Answer&)>;

/// Solves a problem whose first `variables` are the user's, with a log and a history. `answer` has only its names yet.
Answer run_solver(Answer answer, const ConicProblem& problem, std::size_t variables, const SolveContext& context,
                  Hooks hooks, const Completion& complete) {
  // The solver minds the limits itself.
  const Watch none({});
  add_start(answer, variables, context.start, hooks.start);
  const auto with = [&](Solution solution) {
    Answer whole = answer;
    whole.history.push_back(solution);
    whole.solution = std::move(solution);
    if (complete) complete(whole);
    for (PooledPoint& point : whole.solution.pool) keep_first(point.x, variables);
    keep_first(whole.solution.reduced_costs, variables);
    keep_first(whole.solution.x, variables);
    return whole;
  };
  const Observer& observer = context.means.observer;
  hooks.interrupt = context.means.interrupt;
  hooks.ranks = context.means.ranks;
  if (context.means.checkpoints != nullptr) context.means.checkpoints->attach(hooks, problem);
  ProgressLog log(context.console.log);
  Progress latest;
  if (!context.options.quiet) hooks.message = [&](const std::string& line) { log.message(line); };
  hooks.progress = [&](const Progress& progress, bool improved) {
    latest = progress;
    if (!context.options.quiet) log.update(progress, improved);
    if (improved || answer.history.empty() || progress.seconds > 1.03 * answer.history.back().seconds)
      answer.history.push_back(progress);
    if (observer.progress) observer.progress(progress);
  };
  const Stopwatch clock;
  if (observer.incumbent)
    hooks.improved = [&](Solution solution) {
      static_cast<Progress&>(solution) = {solution.objective, latest.bound,    latest.nodes,
                                          latest.open_nodes,  clock.elapsed(), solution.least_gap};
      observer.incumbent(with(std::move(solution)));
    };
  hooks.say("Problem:   " + summary(problem));
  Solution solution = solve(problem, context.options, hooks);
  log.finish(solution);
  if (!solution.time_spent.empty()) hooks.say("Time:      " + solution.time_spent);
  return with(std::move(solution));
}

}  // namespace

Answer solve_instance(Instance instance, std::vector<double> start, const SolveContext& context) {
  Formulation formulation = formulate(instance, context.options);
  if (context.means.checkpoints != nullptr && context.means.checkpoints->expects_other_than(formulation.problem)) {
    // A checkpoint may hold a factor model by its triangular factor.
    DiscreteSettings triangular = context.options;
    triangular.finds_factors = false;
    formulation = formulate(instance, triangular);
  }
  if (context.formulated) context.formulated(formulation);
  if (Checkpoints* checkpoints = context.means.checkpoints;
      checkpoints != nullptr && checkpoints->begin_solve(formulation.problem, instance.variable_count()))
    formulation.forget_added_columns();
  const auto model = std::make_shared<const SolvedModel>(SolvedModel{std::move(instance), std::move(formulation)});
  const auto appraised = [&](Point x) { return appraise(model->instance, model->formulation, x); };
  const bool is_discrete = !model->formulation.constructs.empty();
  // A point of the relaxation need not meet the constructs that were relaxed.
  const bool can_appraise = !is_discrete || !context.options.relax;
  Answer named;
  named.model = model;
  named.variable_name = [model](std::size_t j) { return model->instance.variable_name(j); };
  if (!model->instance.objective_name.empty()) named.objective_name = model->instance.objective_name;
  Hooks hooks;
  hooks.start = std::move(start);
  if (can_appraise)
    hooks.appraise = [&](Point x) {
      const Appraisal appraisal = appraised(x);
      return appraisal.violation <= context.options.feasibility_tolerance ? std::optional(appraisal.objective)
                                                                          : std::nullopt;
    };
  const auto complete = [&](Answer& answer) {
    Solution& solution = answer.solution;
    if (solution.objective && can_appraise) {
      Appraisal appraisal = appraised(solution.x);
      solution.max_violation = std::max(solution.max_violation, appraisal.violation);
      if (is_discrete) answer.node_values = std::move(appraisal.nodes);
    }
    answer.full_point = solution.x;
    model->formulation.restore_duals(solution.x, solution.row_duals);
    keep_first(solution.row_duals, model->instance.rows.size());
    if (!solution.reduced_costs.empty() && !is_discrete && !model->formulation.typical_nodes.empty())
      price_fixed_variables(model->instance, context, solution);
  };
  return run_solver(std::move(named), model->formulation.problem, model->instance.variable_count(), context, hooks,
                    complete);
}

Answer solve_file(const std::shared_ptr<const ProblemFile>& file, const SolveContext& context) {
  Answer named;
  named.file = file;
  if (!file->variable_names.empty()) named.variable_name = [file](std::size_t j) { return file->variable_names[j]; };
  ConicProblem problem = file->problem;
  if (context.means.checkpoints != nullptr) context.means.checkpoints->begin_solve(problem, file->own_variables);
  // A checkpoint's problem may have other rows than this reading of the file.
  const auto complete = [&](Answer& answer) {
    if (problem.rows.size() != file->problem.rows.size()) answer.solution.row_duals.clear();
  };
  return run_solver(std::move(named), problem, file->own_variables, context, {}, complete);
}

}  // namespace conifer
