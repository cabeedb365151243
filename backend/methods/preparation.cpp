#include "backend/methods/preparation.hpp"

#include <algorithm>
#include <cmath>

namespace conifer {

Preparation::Preparation(const ConicProblem& original, const Settings& settings, Incumbent& incumbent,
                         const Budget& budget)
    : original_(original),
      settings_(settings),
      incumbent_(incumbent),
      budget_(budget),
      presolved_(presolve(original, budget, Depth::full)) {
  if (!presolved_ && !incumbent.hooks().known_solution.empty())
    throw LostSolution("presolve found a problem with a known solution infeasible");
  if (!presolved_) return;
  problem_ = &presolved_->problem;
  incumbent.hooks().say("Presolved: " + summary(*problem_));
  const Strengthen choice = settings.strengthen.value_or(Strengthen::automatic);
  if (choice != Strengthen::none && !problem_->cones.empty() && problem_->integer_count() > 0)
    strengthen_problem(choice);
  incumbent.view_through(*problem_, [this](Point x) { return restore(x); });
  follow_known_solution();
  if (!relaxation_) relaxation_ = general_relaxation();
}

void Preparation::strengthen_problem(Strengthen choice) {
  switches_ = find_switches(*problem_);
  if (std::ranges::none_of(switches_, [](const auto& own) { return own.has_value(); })) return;
  gathered_ = gather_quadratics(*problem_, switches_);
  problem_ = &gathered_->problem;
  if (!gathered_->undo.steps.empty()) switches_ = find_switches(*problem_);
  const bool takes_diagonals = choice == Strengthen::automatic || choice == Strengthen::perspective;
  if (takes_diagonals && settings_.method == Method::automatic && !settings_.relax && try_active_set()) return;
  if (std::optional<Strengthened> result = strengthen(*problem_, switches_, choice, budget_)) {
    account_ = result->account;
    problem_ = &extension_.emplace(std::move(result->extension)).problem;
  } else {
    gathered_.reset();
    problem_ = &presolved_->problem;
  }
}

bool Preparation::try_active_set() {
  std::optional<OnOffProblem> form = as_on_off_problem(*problem_, switches_);
  if (!form) return false;
  const int quadratics = static_cast<int>(form->terms.size());
  auto relaxation =
      std::make_unique<OnOffRelaxation>(*problem_, std::move(*form), switches_, incumbent_, general_relaxation());
  const auto root = relaxation->prepare(budget_);
  if (!root) return false;
  if (root->variables > 0)
    account_ = Strengthening{.quadratics = quadratics,
                             .variables = root->variables,
                             .plain_bound = root->plain,
                             .bound = root->strengthened};
  relaxation_ = std::move(relaxation);
  return true;
}

std::unique_ptr<Relaxation> Preparation::general_relaxation() {
  policy_ = policy_of(choose_method(presolved_->problem, settings_.method), settings_.lift);
  return std::make_unique<NodeRelaxation>(*problem_, policy_, incumbent_, known_, budget_);
}

std::vector<double> Preparation::restore(Point x) const {
  return gathered_ ? presolved_->undo.restore(gathered_->undo.restore(x)) : presolved_->undo.restore(x);
}

/// Presolve may move an optimum to another of the same value. Then there is nothing to follow.
void Preparation::follow_known_solution() {
  const Point given = incumbent_.hooks().known_solution;
  if (given.empty() || max_violation(original_, given) > feasibility_tolerance) return;
  std::vector<double> x = presolved_->undo.project(given);
  if (x.empty() || max_violation(presolved_->problem, x) > feasibility_tolerance) return;
  if (gathered_) x = gathered_->undo.project(x);
  if (extension_) x = extension_->extend(x);
  if (max_violation(*problem_, x) > 100 * feasibility_tolerance)
    throw LostSolution("strengthening excludes the known solution");
  known_ = KnownSolution(*problem_, std::move(x));
}

std::string Preparation::describe_strengthening() const {
  if (!account_) return "";
  Strengthening account = *account_;
  // These solves serve the log alone, so they get little time.
  const Budget brief(std::min(1.0, budget_.remaining() / 20));
  if (account.bound == -infinity) account.bound = solve_conic(*problem_, brief, 1e-7).bound;
  if (account.plain_bound == -infinity) account.plain_bound = solve_conic(presolved_->problem, brief, 1e-7).bound;
  return account.describe(original_.maximize);
}

}  // namespace conifer
