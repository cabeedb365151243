#include "runtime/solving/answer.hpp"

#include <cmath>

#include "backend/core/budget.hpp"
#include "backend/core/tolerances.hpp"
#include "backend/driver/solve.hpp"
#include "dcp/appraisal.hpp"
#include "dcp/conic/violation.hpp"
#include "dcp/fixed_variables.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/watch.hpp"
#include "runtime/checkpoint/checkpoints.hpp"
#include "runtime/solving/carried_basis.hpp"
#include "runtime/solving/counsel.hpp"
#include "runtime/solving/duals.hpp"
#include "runtime/solving/progress_log.hpp"

namespace conifer {
namespace {

void keep_first(std::vector<double>& values, std::size_t count) { values.resize(std::min(values.size(), count)); }

/// Puts a solution into an answer, in the user's terms.
using Completion = std::function<void(Answer&)>;

/// Solves a problem whose first `variables` are the user's, with a log and a history. `answer` has only its names yet.
Answer run_solver(Answer answer, const ConicProblem& problem, std::size_t variables, const SolveContext& context,
                  Hooks hooks, const Completion& complete, Counsel& counsel) {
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
  Steering steering = counsel.steering(answer, problem, variables);
  // A checkpoint and other ranks know only the problem, so for them it has all its rows.
  const bool is_shared = hooks.save || hooks.resume != nullptr || hooks.ranks != nullptr;
  if (is_shared && counsel.is_on())
    fail({}, "a solve with lazy constraints or cuts can have neither checkpoints nor ranks");
  if (answer.model && !is_shared) steering.lazy_rows = answer.model->instance.lazy_rows;
  Solution solution = counsel.is_on() || !steering.lazy_rows.empty()
                          ? solve_steered(problem, context.options, hooks, steering)
                          : solve(problem, context.options, hooks);
  if (solution.status == Status::unbounded && steering.lazy)
    fail({},
         "without its lazy constraints this problem is unbounded, so there is no point to show the callback; bound its "
         "variables");
  log.finish(solution);
  if (!solution.time_spent.empty()) hooks.say("Time:      " + solution.time_spent);
  return with(std::move(solution));
}

Answer formulate_and_solve(Instance instance, std::vector<double> start, const SolveContext& context,
                           Counsel& counsel) {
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
  hooks.priorities = model->instance.priorities;
  if (context.earlier != nullptr && context.options.send_statuses != 0)
    hooks.basis = carried_basis(*context.earlier, *model);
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
                    complete, counsel);
}

/// The name of the rows that callbacks have given.
constexpr const char* added_rows_name = "_added";

/// Solves until an answer has all the rows that callbacks gave, which its duals and explanations need. `solve_once`
/// takes the rows so far. `adopt` tries to give an answer the later ones without another solve.
Answer solve_with_counsel(const SolveContext& given,
                          const std::function<Answer(const SolveContext&, Counsel&)>& solve_once,
                          const std::function<bool(Answer&, const Counsel&)>& adopt) {
  Counsel counsel(given.means.observer);
  SolveContext context = given;
  std::vector<double> best;
  if (counsel.is_on())
    context.means.observer.incumbent = [&](Answer answer) {
      best = answer.solution.x;
      if (given.means.observer.incumbent) given.means.observer.incumbent(std::move(answer));
    };
  const Stopwatch clock;
  for (;;) {
    const std::size_t known_rows = counsel.rows().size();
    try {
      Answer answer = solve_once(context, counsel);
      if (counsel.is_on()) answer.solution.seconds = clock.elapsed();
      const bool has_all_rows = counsel.rows().size() == known_rows || adopt(answer, counsel);
      if (has_all_rows || is_limit(answer.solution.status)) return answer;
    } catch (const Counsel::NewFormulation&) {
      if (!context.options.quiet)
        context.console.log("A constraint that is not linear was added, so the solve starts again.\n");
    }
    if (!best.empty()) context.start = {.by_column = best};
  }
}

Instance with_added_rows(Instance instance, const Counsel& counsel) {
  if (!counsel.sites().empty()) instance.sites = counsel.sites();
  if (!counsel.rows().empty()) append_rows(instance, added_rows_name, counsel.rows());
  return instance;
}

Answer solve_for_one_objective(Instance instance, std::vector<double> start, const SolveContext& context) {
  if (Counsel none(context.means.observer); !none.is_on())
    return formulate_and_solve(std::move(instance), std::move(start), context, none);
  const auto adopt = [&](Answer& answer, const Counsel& counsel) {
    if (!answer.solution.reduced_costs.empty()) return false;
    Instance whole = with_added_rows(instance, counsel);
    Formulation formulation = formulate(whole, context.options);
    if (formulation.problem.integer != answer.model->formulation.problem.integer) return false;
    if (!answer.node_values.empty()) answer.node_values = appraise(whole, formulation, answer.full_point).nodes;
    answer.solution.basis.clear();
    answer.model = std::make_shared<const SolvedModel>(SolvedModel{std::move(whole), std::move(formulation)});
    return true;
  };
  return solve_with_counsel(
      context,
      [&](const SolveContext& own, Counsel& counsel) {
        return formulate_and_solve(with_added_rows(instance, counsel), start, own, counsel);
      },
      adopt);
}

std::shared_ptr<const ProblemFile> with_added_rows(const std::shared_ptr<const ProblemFile>& file,
                                                   const Counsel& counsel) {
  if (counsel.rows().empty()) return file;
  const auto whole = std::make_shared<ProblemFile>(*file);
  for (const AddedRow& added : counsel.rows())
    whole->problem.add_row(Entries(linear_terms(added)), added.row.lower, added.row.upper);
  return whole;
}

Answer solve_file_once(const std::shared_ptr<const ProblemFile>& file, const SolveContext& context, Counsel& counsel) {
  Answer named;
  named.file = file;
  if (!file->variable_names.empty()) named.variable_name = [file](std::size_t j) { return file->variable_names[j]; };
  ConicProblem problem = file->problem;
  if (context.means.checkpoints != nullptr) context.means.checkpoints->begin_solve(problem, file->own_variables);
  // A checkpoint's problem may have other rows than this reading of the file.
  const auto complete = [&](Answer& answer) {
    if (problem.rows.size() != file->problem.rows.size()) answer.solution.row_duals.clear();
  };
  Hooks hooks;
  if (const Answer* earlier = context.earlier;
      earlier != nullptr && earlier->file->problem.variable_count() == problem.variable_count()) {
    hooks.start = earlier->solution.x;
    hooks.basis = earlier->solution.basis;
  }
  return run_solver(std::move(named), problem, file->own_variables, context, hooks, complete, counsel);
}

}  // namespace

void add_start(const Answer& answer, std::size_t variables, StartValues values, std::vector<double>& start) {
  if (values.by_name.empty() && values.by_column.empty()) return;
  if (!values.by_column.empty() && values.by_column.size() != variables)
    fail({}, "the start has {}, but the problem has {}", counted(values.by_column.size(), "value"),
         counted(variables, "variable"));
  if (values.stands_alone) start.clear();
  start.resize(variables, std::nan(""));
  for (std::size_t j = 0; j < values.by_column.size(); ++j) {
    if (!std::isnan(values.by_column[j])) start[j] = values.by_column[j];
  }
  for (std::size_t j = 0; j < variables && !values.by_name.empty(); ++j) {
    if (const auto given = values.by_name.extract(answer.name_of(j))) start[j] = given.mapped().first;
  }
  if (!values.by_name.empty() && !values.may_name_others)
    fail(values.by_name.begin()->second.second, "the start gives {}, which is not a variable of this problem",
         values.by_name.begin()->first);
}

/// Each stage but the last leaves a row that holds its objective, and its point as the start of the next.
Answer solve_instance(Instance instance, std::vector<double> start, const SolveContext& context) {
  SolveContext own = context;
  for (std::size_t k = 0; k + 1 < instance.stages.size(); ++k) {
    const Stage& stage = instance.stages[k];
    Answer answer = solve_for_one_objective(instance, std::move(start), own);
    if (answer.solution.status != Status::optimal) return answer;
    const double value = answer.solution.objective.value();
    if (!own.options.quiet) own.console.log(fmt::format("Stage {}:   {} = {:.8g}\n", k + 1, stage.name, value));
    // A cone has no interior at its optimum, so it gets the room that its solver needs.
    const double room = answer.model->formulation.problem.cones.empty()
                            ? 0
                            : std::max(tolerance::accurate * std::abs(value), answer.solution.least_gap);
    const double loss = std::max({room, stage.absolute_tolerance, stage.relative_tolerance * std::abs(value)});
    const double side = value - instance.graph->offset(stage.objective);
    auto single = std::make_shared<Set>(0);
    single->append({});
    instance.constraints.push_back({stage.name, {}, single, instance.rows.size()});
    instance.rows.push_back(stage.maximize ? Row{stage.terms, side - loss, infinity}
                                           : Row{stage.terms, -infinity, side + loss});
    instance.aim_at(instance.stages[k + 1]);
    start = std::move(answer.solution.x);
    own.start = {};
  }
  return solve_for_one_objective(std::move(instance), std::move(start), own);
}

Answer solve_file(const std::shared_ptr<const ProblemFile>& file, const SolveContext& context) {
  const auto adopt = [&](Answer& answer, const Counsel& counsel) {
    if (!answer.solution.reduced_costs.empty()) return false;
    answer.file = with_added_rows(file, counsel);
    return true;
  };
  return solve_with_counsel(
      context,
      [&](const SolveContext& own, Counsel& counsel) {
        return solve_file_once(with_added_rows(file, counsel), own, counsel);
      },
      adopt);
}

}  // namespace conifer
