#include "backend/methods/preparation.hpp"

#include <algorithm>

#include "backend/strengthen/quadratics.hpp"

namespace conifer {

Preparation::Preparation(const ConicProblem& original, const Task& task, Incumbent& incumbent,
                         const ComponentSolver& solve_component)
    : task_(task), incumbent_(incumbent), stack_(original) {
  const Settings& settings = task.settings;
  reduce(original);
  if (!is_infeasible_ && solve_component && settings.pieces.has(Piece::components)) {
    const Budget::Charge charge(task.budget, Piece::components);
    if (const std::optional<ConicProblem> fixed = fix_components(problem(), solve_component)) reduce(*fixed);
  }
  if (is_infeasible_ && !task.hooks.known_solution.empty())
    throw LostSolution("presolve found a problem with a known solution infeasible");
  if (is_infeasible_) return;
  task.hooks.say("Presolved: " + summary(problem()));
  set_method(choose_method(problem(), settings.method));
  const Strengthen choice = settings.strengthen.value_or(Strengthen::automatic);
  if (choice != Strengthen::none) strengthen_problem(choice);
  finish(task.hooks.known_solution);
}

Preparation::Preparation(const ConicProblem& remainder, const Preparation& earlier)
    : task_(earlier.task_), incumbent_(earlier.incumbent_), stack_(remainder, earlier.stack_.undos()) {
  set_method(earlier.method_);
  reduce(remainder);
  if (is_infeasible_) return;
  task_.hooks.say("Presolved: " + summary(problem()));
  // Only the active-set method keeps its strengthening out of the problem.
  if (earlier.relaxation_.is_dense()) strengthen_problem(Strengthen::automatic);
  const bool has_known = earlier.known_.is_wanted_in(remainder.lower, remainder.upper, incumbent_.cutoff());
  finish(has_known ? earlier.known_.point() : Point());
}

Preparation::Preparation(const Restatement& restatement, const Task& task, Incumbent& incumbent,
                         std::vector<double> best, std::vector<double> known)
    : task_(task), incumbent_(incumbent), stack_(restatement.problem, restatement.undos), is_restated_(true) {
  set_method(restatement.method);
  incumbent.view_through(
      problem(), [this](Point x) { return restore(x); }, std::move(best));
  if (!known.empty()) known_ = KnownSolution(problem(), std::move(known));
  if (restatement.uses_active_set) {
    const Budget::Charge charge(task.budget, Piece::strengthening);
    try_dense_relaxation(false);
  }
  if (!relaxation_.nodes) relaxation_ = factory().general(problem());
}

Restatement Preparation::restate() const { return {problem(), stack_.undos(), method_, relaxation_.is_dense()}; }

void Preparation::set_method(Method method) {
  method_ = method;
  policy_ = policy_of(method, task_.settings.lift);
  policy_.pieces = task_.settings.pieces;
  policy_.lp = task_.settings.lp;
  policy_.polyhedron_accuracy = task_.settings.polyhedron_accuracy;
}

void Preparation::reduce(const ConicProblem& problem) {
  std::optional<Presolved> reduced =
      task_.hooks.separate ? presolve_without_loss(problem) : presolve(problem, task_.budget, task_.settings.pieces);
  is_infeasible_ = !reduced;
  if (reduced) stack_.push(std::move(*reduced));
  presolved_depth_ = stack_.depth();
}

void Preparation::strengthen_problem(Strengthen choice) {
  if (problem().cones.empty() || problem().integer_count() == 0) return;
  const Settings& settings = task_.settings;
  const Budget::Charge charge(task_.budget, Piece::strengthening);
  const bool takes_diagonals = choice == Strengthen::automatic || choice == Strengthen::perspective;
  if (takes_diagonals && settings.method == Method::automatic && !settings.relax && problem().sets.empty()) {
    stack_.push(gather_densely(problem()));
    view_top();
    try_dense_relaxation(true);
    if (relaxation_.nodes) return;
    stack_.pop();
  }
  Switches switches = find_switches(problem(), task_.budget);
  if (std::ranges::none_of(switches, [](const auto& own) { return own.has_value(); })) return;
  Presolved gathered = gather_quadratics(problem(), switches);
  const bool has_changed = !gathered.undo.steps.empty();
  stack_.push(std::move(gathered));
  if (has_changed) switches = find_switches(problem(), task_.budget);
  if (std::optional<Strengthened> result = strengthen(problem(), switches, choice, task_.budget)) {
    account_ = result->account;
    stack_.extend(std::move(result->extension));
  } else {
    stack_.pop();
  }
}

void Preparation::try_dense_relaxation(bool must_win) {
  std::optional<ChosenRelaxation> dense = factory().dense(problem(), must_win);
  if (!dense) return;
  relaxation_ = std::move(*dense);
  account_ = relaxation_.account;
}

void Preparation::view_top() {
  incumbent_.view_through(
      problem(), [this](Point x) { return restore(x); },
      incumbent_.value() == first_value_ ? stack_.project(first_point_) : std::vector<double>());
}

void Preparation::finish(Point known) {
  if (!relaxation_.nodes) view_top();
  follow_known_solution(known);
  if (!relaxation_.nodes) relaxation_ = factory().general(problem());
}

/// Presolve may move an optimum to another of the same value. Then there is nothing to follow.
void Preparation::follow_known_solution(Point given) {
  // The new variables of an extension are quotients, which magnify the error of the point.
  constexpr double extended_tolerance = 100 * feasibility_tolerance;
  const ConicProblem& base = stack_.at(0);
  if (given.empty() || !base.sets.empty() || max_violation(base, given) > feasibility_tolerance) return;
  std::vector<double> x = stack_.project(given, presolved_depth_);
  if (x.empty() || max_violation(stack_.at(presolved_depth_), x) > feasibility_tolerance) return;
  x = stack_.project(given);
  if (max_violation(problem(), x) > extended_tolerance) throw LostSolution("strengthening excludes the known solution");
  known_ = KnownSolution(problem(), std::move(x));
}

std::string Preparation::describe_strengthening() const {
  if (!account_) return "";
  const Budget::Charge charge(task_.budget, Piece::strengthening);
  // These solves serve the log alone, so they get little time, and need only the digits that it shows.
  constexpr double shown_accuracy = 1e-7;
  Budget brief(Deadline::after(std::min(1.0, task_.budget.deadline().remaining() / 20)));
  Strengthening account = *account_;
  if (account.bound == -infinity) account.bound = solve_conic(problem(), brief, shown_accuracy).bound;
  if (account.plain_bound == -infinity)
    account.plain_bound = solve_conic(stack_.at(presolved_depth_), brief, shown_accuracy).bound;
  const double unit = task_.settings.objective_unit;
  return account.describe(stack_.at(0).maximize ? -unit : unit);
}

void Preparation::log_strengthening() const {
  if (account_ && task_.hooks.message) task_.hooks.say(describe_strengthening());
}

}  // namespace conifer
