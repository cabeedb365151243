#include "backend/methods/relaxation_factory.hpp"

#include <algorithm>
#include <cmath>

#include "backend/heuristics/heuristic_context.hpp"
#include "backend/relaxation/on_off/on_off_relaxation.hpp"

namespace conifer {
namespace {

/// The work of the LP's root, and of one of its nodes, is about this for each nonzero of the problem, plus a constant.
constexpr double lp_root_work = 20;
constexpr double least_lp_root_work = 3e4;
constexpr double lp_node_work = 0.3;
constexpr double least_lp_node_work = 100;
/// A dense node has the hull of each group, where the LP has only cuts. So it may take so many times as long.
constexpr double worth_of_hulls = 3;
/// A preparation that takes more work than this is preceded by a search for a point.
constexpr double long_preparation = 1e4;

double nonzeros_of(const ConicProblem& problem) {
  return static_cast<double>(problem.rows.nonzeros() + problem.members.nonzeros());
}

/// Rounds a rough solution of the root, and swaps from there.
void find_early_point(const ConicProblem& problem, OnOffRelaxation& relaxation, Incumbent& incumbent, bool swaps,
                      Budget& budget) {
  const Budget::Charge charge(budget, Piece::rounding);
  const double work = relaxation.work_to_prepare() / 4;
  const std::vector<int> integers = problem.integer_columns();
  const SubSearch none;
  const HeuristicContext::Means means{problem, integers, relaxation, incumbent, budget, none};
  Domain domain(problem, budget, false);
  std::mt19937_64 random(problem.variable_count());
  const std::shared_ptr<const Relaxation::WarmStart> cold = relaxation.save();
  relaxation.limit_solves(work / 4);
  const bool has_points = domain.propagate();
  const bool has_guide = has_points && relaxation.solve(infinity) == Relaxation::Outcome::solved;
  const std::vector<double> guide(relaxation.point().begin(), relaxation.point().end());
  for (const auto& heuristic : std::array{make_rounding(), make_diving(problem), swaps ? make_swapping() : nullptr}) {
    if (!has_guide || !heuristic || !heuristic->applies(incumbent)) continue;
    HeuristicContext context(means, domain, guide, work / 3, random);
    heuristic->run(context);
    context.start_over();
  }
  for (const int j : integers) relaxation.set_bounds(j, problem.lower[j], problem.upper[j]);
  relaxation.limit_solves(infinity);
  relaxation.restore(*cold);
}

/// The mean work of a few children of the root, each with one round of cuts. It is 0 if the root has none.
double work_of_a_node(const ConicProblem& problem, Relaxation& relaxation, Budget& budget) {
  constexpr std::size_t most_children = 3;
  relaxation.begin_node();
  const Relaxation::Outcome root = relaxation.solve(infinity);
  if (root != Relaxation::Outcome::solved) return root == Relaxation::Outcome::closed ? 0 : infinity;
  std::vector<Entry> fractional;
  for (const int j : problem.integer_columns()) {
    const double value = relaxation.point()[j];
    if (std::abs(value - std::round(value)) > tolerance::integrality) fractional.push_back({j, value});
  }
  std::ranges::stable_sort(fractional, {}, [](const Entry& e) { return -std::abs(e.value - std::round(e.value)); });
  fractional.resize(std::min(fractional.size(), most_children));
  const std::shared_ptr<const Relaxation::WarmStart> start = relaxation.save();
  const double before = budget.work();
  for (const auto [j, value] : fractional) {
    relaxation.begin_node();
    relaxation.set_bounds(j, problem.lower[j], std::floor(value));
    const Relaxation::Outcome child = relaxation.solve(infinity);
    const bool is_cut = child == Relaxation::Outcome::solved && relaxation.refine(Relaxation::Effort::cheap);
    if (is_cut) relaxation.solve(infinity);
    relaxation.set_bounds(j, problem.lower[j], problem.upper[j]);
    if (start) relaxation.restore(*start);
  }
  return (budget.work() - before) / static_cast<double>(std::max<std::size_t>(fractional.size(), 1));
}

/// The LP is tried only if an estimate of its nodes says that it could win.
bool wins_trial(const ConicProblem& problem, const ChosenRelaxation& dense, Budget& budget) {
  const double own = work_of_a_node(problem, *dense.nodes, budget);
  if (own <= least_lp_node_work + lp_node_work * nonzeros_of(problem)) return true;
  const double general = work_of_a_node(problem, *dense.general, budget);
  return own <= worth_of_hulls * std::max(general, least_lp_node_work);
}

}  // namespace

ChosenRelaxation RelaxationFactory::general(const ConicProblem& problem) const {
  auto relaxation = std::make_unique<NodeRelaxation>(problem, policy, incumbent, known, budget);
  NodeRelaxation* itself = relaxation.get();
  return {std::move(relaxation), itself};
}

std::optional<ChosenRelaxation> RelaxationFactory::dense(const ConicProblem& problem, bool must_win) const {
  std::optional<OnOffReading> reading = read_on_off_problem(problem, budget);
  if (!reading) return std::nullopt;
  const auto is_quadratic = [](const auto& term) { return term.kind != OnOffProblem::Term::Kind::logistic; };
  const auto quadratics = static_cast<int>(std::ranges::count_if(reading->problem.terms, is_quadratic));
  ChosenRelaxation chosen = general(problem);
  auto relaxation =
      std::make_unique<OnOffRelaxation>(problem, std::move(*reading), incumbent, budget, std::move(chosen.nodes));
  if (must_win && !incumbent.exists() && relaxation->work_to_prepare() > long_preparation) {
    find_early_point(problem, *relaxation, incumbent, policy.pieces.has(Piece::swapping), budget);
    Progress progress = incumbent.progress(-infinity);
    progress.seconds = budget.elapsed();
    if (incumbent.exists() && hooks.progress) hooks.progress(progress, true);
  }
  const auto root = relaxation->prepare(must_win ? least_lp_root_work + lp_root_work * nonzeros_of(problem) : infinity);
  if (!root) return std::nullopt;
  if (root->variables > 0)
    chosen.account = Strengthening{.quadratics = quadratics,
                                   .variables = root->variables,
                                   .plain_bound = root->plain,
                                   .bound = root->strengthened};
  chosen.nodes = std::move(relaxation);
  const bool is_chosen = !must_win || wins_trial(problem, chosen, budget);
  if (!is_chosen) return std::nullopt;
  return chosen;
}

}  // namespace conifer
