#include "backend/methods/preparation.hpp"

#include <algorithm>
#include <cmath>

namespace conifer {

Preparation::Preparation(const ConicProblem& original, const Settings& settings, Incumbent& incumbent, Budget& budget,
                         const ComponentSolver& solve_component)
    : original_(original), settings_(settings), incumbent_(incumbent), budget_(budget) {
  const Point known = incumbent.hooks().known_solution;
  if (reduce(original) && solve_component && original.sets.empty() && settings.pieces.has(Piece::components)) {
    const Budget::Charge charge(budget, Piece::components);
    if (const std::optional<ConicProblem> fixed = fix_components(*problem_, solve_component)) reduce(*fixed);
  }
  if (is_infeasible() && !known.empty())
    throw LostSolution("presolve found a problem with a known solution infeasible");
  if (is_infeasible()) return;
  incumbent.hooks().say("Presolved: " + summary(*problem_));
  method_ = choose_method(*problem_, settings.method);
  policy_ = policy_of(method_, settings.lift);
  policy_.pieces = settings.pieces;
  const Strengthen choice = settings.strengthen.value_or(Strengthen::automatic);
  if (choice != Strengthen::none) strengthen_problem(choice);
  finish(known);
}

Preparation::Preparation(const ConicProblem& remainder, const Preparation& earlier)
    : original_(remainder),
      settings_(earlier.settings_),
      incumbent_(earlier.incumbent_),
      budget_(earlier.budget_),
      earlier_(&earlier),
      method_(earlier.method_),
      policy_(earlier.policy_) {
  if (!reduce(remainder)) return;
  incumbent_.hooks().say("Presolved: " + summary(*problem_));
  // Only the active-set method keeps its strengthening out of the problem.
  if (earlier.uses_active_set_) strengthen_problem(Strengthen::automatic);
  finish(earlier.known_.is_wanted_in(remainder.lower, remainder.upper, incumbent_.cutoff()) ? earlier.known_.point()
                                                                                            : Point());
}

Preparation::Preparation(const Restatement& restatement, const Settings& settings, Incumbent& incumbent, Budget& budget,
                         std::vector<double> best, std::vector<double> known)
    : original_(restatement.problem),
      settings_(settings),
      incumbent_(incumbent),
      budget_(budget),
      restatement_(&restatement),
      method_(restatement.method),
      problem_(&restatement.problem),
      policy_(policy_of(method_, settings.lift)) {
  policy_.pieces = settings.pieces;
  incumbent.view_through(
      *problem_, [this](Point x) { return restore(x); }, std::move(best));
  if (!known.empty()) known_ = KnownSolution(*problem_, std::move(known));
  if (restatement.uses_active_set) {
    const Budget::Charge charge(budget_, Piece::strengthening);
    switches_ = find_switches(*problem_, budget_);
    uses_active_set_ = try_active_set();
  }
  if (!relaxation_) relaxation_ = make_general_relaxation();
}

Restatement Preparation::restate() const {
  if (restatement_ != nullptr) return *restatement_;
  Restatement result{*problem_, earlier_ != nullptr ? earlier_->restate().undos : std::vector<Undo>(), method_,
                     uses_active_set_};
  for (const Presolved& stage : stages_) result.undos.push_back(stage.undo);
  return result;
}

bool Preparation::reduce(const ConicProblem& problem) {
  std::optional<Presolved> reduced = presolve(problem, budget_, settings_.pieces);
  problem_ = reduced ? &stages_.emplace_back(std::move(*reduced)).problem : nullptr;
  presolve_stages_ = stages_.size();
  return problem_ != nullptr;
}

void Preparation::finish(Point known) {
  incumbent_.view_through(
      *problem_, [this](Point x) { return restore(x); }, project(incumbent_.point(), stages_.size()));
  follow_known_solution(known);
  if (!relaxation_) relaxation_ = make_general_relaxation();
}

void Preparation::strengthen_problem(Strengthen choice) {
  if (problem_->cones.empty() || problem_->integer_count() == 0) return;
  const Budget::Charge charge(budget_, Piece::strengthening);
  switches_ = find_switches(*problem_, budget_);
  if (std::ranges::none_of(switches_, [](const auto& own) { return own.has_value(); })) return;
  problem_ = &stages_.emplace_back(gather_quadratics(*problem_, switches_)).problem;
  if (!stages_.back().undo.steps.empty()) switches_ = find_switches(*problem_, budget_);
  const bool takes_diagonals = choice == Strengthen::automatic || choice == Strengthen::perspective;
  uses_active_set_ = takes_diagonals && settings_.method == Method::automatic && !settings_.relax &&
                     problem_->sets.empty() && try_active_set();
  if (uses_active_set_) return;
  if (std::optional<Strengthened> result = strengthen(*problem_, switches_, choice, budget_)) {
    account_ = result->account;
    problem_ = &extension_.emplace(std::move(result->extension)).problem;
  } else {
    stages_.pop_back();
    problem_ = &stages_.back().problem;
  }
}

bool Preparation::try_active_set() {
  std::optional<OnOffProblem> form = as_on_off_problem(*problem_, switches_);
  if (!form) return false;
  const int quadratics = static_cast<int>(form->terms.size());
  auto relaxation = std::make_unique<OnOffRelaxation>(*problem_, std::move(*form), switches_, incumbent_, budget_,
                                                      make_general_relaxation());
  const auto root = relaxation->prepare();
  if (!root) return false;
  if (root->variables > 0)
    account_ = Strengthening{.quadratics = quadratics,
                             .variables = root->variables,
                             .plain_bound = root->plain,
                             .bound = root->strengthened};
  relaxation_ = std::move(relaxation);
  return true;
}

std::unique_ptr<Relaxation> Preparation::make_general_relaxation() {
  auto relaxation = std::make_unique<NodeRelaxation>(*problem_, policy_, incumbent_, known_, budget_);
  general_ = relaxation.get();
  return relaxation;
}

std::vector<double> Preparation::restore(Point x) const {
  std::vector<double> point(x.begin(), x.end());
  std::for_each(stages_.rbegin(), stages_.rend(), [&](const Presolved& stage) { point = stage.undo.restore(point); });
  if (restatement_ != nullptr) {
    std::for_each(restatement_->undos.rbegin(), restatement_->undos.rend(),
                  [&](const Undo& undo) { point = undo.restore(point); });
  }
  return earlier_ != nullptr ? earlier_->restore(point) : point;
}

/// A point of the original after some stages, and extended if that is all of them. Empty if it cannot be followed.
std::vector<double> Preparation::project(Point x, std::size_t stages) const {
  std::vector<double> point(x.begin(), x.end());
  for (std::size_t k = 0; k < stages && !point.empty(); ++k) point = stages_[k].undo.project(point);
  return extension_ && stages == stages_.size() && !point.empty() ? extension_->extend(point) : point;
}

/// Presolve may move an optimum to another of the same value. Then there is nothing to follow.
void Preparation::follow_known_solution(Point given) {
  if (given.empty() || !original_.sets.empty() || max_violation(original_, given) > feasibility_tolerance) return;
  std::vector<double> x = project(given, presolve_stages_);
  if (x.empty() || max_violation(stages_[presolve_stages_ - 1].problem, x) > feasibility_tolerance) return;
  x = project(given, stages_.size());
  if (max_violation(*problem_, x) > 100 * feasibility_tolerance)
    throw LostSolution("strengthening excludes the known solution");
  known_ = KnownSolution(*problem_, std::move(x));
}

std::string Preparation::describe_strengthening() const {
  if (!account_) return "";
  const Budget::Charge charge(budget_, Piece::strengthening);
  Strengthening account = *account_;
  // These solves serve the log alone, so they get little time.
  Budget brief(Deadline::after(std::min(1.0, budget_.deadline().remaining() / 20)));
  if (account.bound == -infinity) account.bound = solve_conic(*problem_, brief, 1e-7).bound;
  if (account.plain_bound == -infinity)
    account.plain_bound = solve_conic(stages_[presolve_stages_ - 1].problem, brief, 1e-7).bound;
  return account.describe(original_.maximize ? -settings_.objective_unit : settings_.objective_unit);
}

void Preparation::log_strengthening() const {
  if (account_ && incumbent_.hooks().message) incumbent_.hooks().say(describe_strengthening());
}

}  // namespace conifer
