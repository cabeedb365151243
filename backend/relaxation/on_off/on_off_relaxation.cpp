#include "backend/relaxation/on_off/on_off_relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/relaxation/layouts.hpp"
#include "backend/relaxation/on_off/readout.hpp"

namespace conifer {
namespace {

/// The diagonals learn so many times at the root.
constexpr int root_rounds = 4;
/// The weights of the diagonals move this share of the way to the gains seen since.
constexpr double root_damping = 0.15;
constexpr double tree_damping = 0.08;
/// After learning, the search goes on for so many times the work of that, and for this share of all work at least.
constexpr double search_a_learning = 2;
constexpr double least_search_share = 0.02;
/// A node's bound may fall short by this share of its distance to the cutoff,
constexpr double coarseness = 0.02;
/// and by this share of the gap that ends the search, or of the default one if that is less.
constexpr double share_of_gap = 0.05;
/// A point that is only branched on may violate the rows by this share of their sizes. One that is offered may not.
constexpr double rough_feasibility = 3e-3;
constexpr double exact_feasibility = 1e-10;

}  // namespace

auto fields(Like<Share> auto& it) { return std::tie(it.segment, it.position, it.weight); }

struct OnOffRelaxation::Snapshot final : WarmStart {
  ActiveSet::Start start;

  explicit Snapshot(ActiveSet::Start saved) : start(std::move(saved)) {}
  [[nodiscard]] std::size_t bytes() const override {
    return sizeof(*this) + start.shares.capacity() * sizeof(Share) + start.multipliers.capacity() * sizeof(Entry);
  }
  [[nodiscard]] std::string packed() const override { return to_bytes(start.shares, start.multipliers); }
};

OnOffRelaxation::OnOffRelaxation(const ConicProblem& conic, OnOffReading reading, const Incumbent& incumbent,
                                 Budget& budget, std::unique_ptr<Relaxation> general)
    : reading_(std::move(reading)),
      incumbent_(incumbent),
      budget_(budget),
      general_(std::move(general)),
      lower_(conic.lower),
      upper_(conic.upper),
      solver_(reading_.problem, lower_, upper_, budget),
      diagonals_(reading_.problem, solver_, budget),
      point_(conic.variable_count()),
      reduced_costs_(conic.variable_count()) {}

std::optional<OnOffRelaxation::RootBounds> OnOffRelaxation::prepare(double work) {
  const double before = budget_.work();
  diagonals_.deepen();
  double best = -infinity;
  for (int round = 0;; ++round) {
    ActiveSet::Goal limited = goal(infinity);
    limited.work = work;
    const bool is_solved = solver_.solve(limited);
    if (!is_solved && round == 0) return std::nullopt;
    best = std::max(best, last_bound());
    if (!is_solved || round == root_rounds || !diagonals_.can_learn() || incumbent_.prunes(best)) break;
    const bool is_whole = solver_.try_pure_points(limited) && write_point(reading_.problem, solver_, point_);
    if (is_whole) break;
    diagonals_.observe();
    diagonals_.learn(root_damping);
  }
  const double spent = budget_.work() - before;
  if (diagonals_.can_learn()) next_learning_ = budget_.work() + spent / (root_rounds + 1);
  return RootBounds{std::isinf(best) ? best : plain_bound(spent), best, diagonals_.size()};
}

/// The bound without diagonals serves only the log, so it gets a small part of the root's work.
double OnOffRelaxation::plain_bound(double work) {
  constexpr double least_work = 300;
  const ActiveSet::Start start = solver_.save();
  diagonals_.hand_out(false);
  ActiveSet::Goal limited = goal(infinity);
  limited.work = least_work + work / 5;
  const bool is_solved = solver_.solve(limited);
  diagonals_.hand_out();
  solver_.restore(start);
  return is_solved ? last_bound() : std::nan("");
}

void OnOffRelaxation::begin_node() {
  stage_ = Stage::rounding;
  if (budget_.work() < next_learning_) return;
  const double before = budget_.work();
  diagonals_.learn(tree_damping);
  const double now = budget_.work();
  next_learning_ = now + std::max(search_a_learning * (now - before), least_search_share * now);
}

void OnOffRelaxation::set_bounds(int column, double lower, double upper) {
  if (lower_[column] == lower && upper_[column] == upper) return;
  lower_[column] = lower;
  upper_[column] = upper;
  solver_.set_bounds(column, lower, upper);
  general_->set_bounds(column, lower, upper);
}

ActiveSet::Goal OnOffRelaxation::goal(double cutoff) const {
  const ObjectiveMap& map = reading_.objective;
  // Without a cutoff there is no gap to close yet, and the bound may be 0 where the optimum is not.
  const double size = cutoff < infinity ? cutoff : map.outer(solver_.lagrangian().objective());
  const double default_gap = Settings().gap * std::abs(size) + tolerance::accurate;
  const double gap = std::max(std::min(incumbent_.allowance(size), default_gap), tolerance::rounding / 10);
  const double accuracy =
      map.is_root ? map.inner(std::max(size, map.offset) + gap) - std::max(0.0, map.inner(size)) : gap;
  // The way there and back must not round a bound at the cutoff to one below it.
  const double inner_cutoff =
      map.inner(map.is_root ? cutoff + tolerance::noise * (std::abs(cutoff) + std::abs(map.offset)) : cutoff);
  return {inner_cutoff, share_of_gap * accuracy, coarseness, rough_feasibility, work_limit_};
}

ActiveSet::Goal OnOffRelaxation::exact_goal(double cutoff) const {
  ActiveSet::Goal exact = goal(cutoff);
  exact.coarseness = 0;
  exact.feasibility = exact_feasibility;
  return exact;
}

/// Keeps the best bound of the solves of one node, with its reduced costs.
bool OnOffRelaxation::solve_within(const ActiveSet::Goal& goal, double cutoff) {
  const bool is_solved = solver_.solve(goal);
  if (!(last_bound() > bound_)) return is_solved;
  bound_ = last_bound();
  if (bound_ >= cutoff) return is_solved;
  write_reduced_costs(reading_.problem, solver_, reduced_costs_);
  if (!reading_.objective.is_root) return is_solved;
  for (double& cost : reduced_costs_) {
    if (cost != 0) cost = std::copysign(reading_.objective.outer(solver_.bound() + std::abs(cost)) - bound_, cost);
  }
  return is_solved;
}

/// Returns whether there is a point to offer or to branch on. The second need not be optimal.
bool OnOffRelaxation::solve_densely(double cutoff) {
  const OnOffProblem& problem = reading_.problem;
  const bool is_solved = solve_within(goal(cutoff), cutoff);
  if (bound_ >= cutoff) return false;
  if (is_solved) diagonals_.observe();
  bool is_whole = write_point(problem, solver_, point_);
  const bool may_round = is_solved && stage_ == Stage::rounding;
  has_rounded_ = may_round && !is_whole && solver_.try_pure_points(goal(cutoff));
  if (!is_whole && !has_rounded_) return largest_magnitude(point_) < infinity;
  const bool is_exact = solve_within(exact_goal(cutoff), cutoff);
  if (bound_ >= cutoff) return false;
  is_whole = write_point(problem, solver_, point_);
  if (!is_whole && is_exact && may_round) {
    has_rounded_ = solver_.try_pure_points(exact_goal(cutoff));
    is_whole = write_point(problem, solver_, point_);
  }
  if (is_whole) std::ranges::for_each(reading_.completions, [&](const auto& complete) { complete(point_); });
  return largest_magnitude(point_) < infinity;
}

Relaxation::Outcome OnOffRelaxation::solve(double cutoff) {
  if (uses_general()) return general_->solve(cutoff);
  // Where a node closes is a poor start for any other.
  const ActiveSet::Start start = solver_.save();
  bound_ = -infinity;
  std::ranges::fill(reduced_costs_, 0);
  const bool has_point = solve_densely(cutoff);
  if (has_point) return Outcome::solved;
  solver_.restore(start);
  if (bound_ >= cutoff) return Outcome::closed;
  has_rounded_ = false;
  const bool has_other_means = refine(Effort::thorough);
  return has_other_means ? general_->solve(cutoff) : Outcome::unknown;
}

bool OnOffRelaxation::refine(Effort effort) {
  if (uses_general()) return general_->refine(effort);
  if (effort == Effort::cheap || work_limit_ < infinity) return false;
  stage_ = stage_ == Stage::rounding && has_rounded_ ? Stage::mixing : Stage::general;
  if (uses_general()) general_->begin_node();
  return true;
}

double OnOffRelaxation::probe(int column, double lower, double upper, double cutoff) {
  if (uses_general()) return -infinity;
  const ActiveSet::Start start = solver_.save();
  solver_.set_bounds(column, lower, upper);
  solver_.solve(goal(cutoff));
  solver_.set_bounds(column, lower_[column], upper_[column]);
  solver_.restore(start);
  return last_bound();
}

std::shared_ptr<const Relaxation::WarmStart> OnOffRelaxation::save() {
  return std::make_shared<Snapshot>(solver_.save());
}

void OnOffRelaxation::restore(const WarmStart& start) { solver_.restore(static_cast<const Snapshot&>(start).start); }

std::shared_ptr<const Relaxation::WarmStart> OnOffRelaxation::unpack(std::string_view packed) {
  ActiveSet::Start start;
  Decoder{packed}(start.shares, start.multipliers);
  return std::make_shared<Snapshot>(std::move(start));
}

}  // namespace conifer
