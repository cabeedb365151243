#include "backend/search/clause_search.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/domain/conflicts.hpp"

namespace conifer {
namespace {

/// Of the work of all else, it gets a share between these. The share doubles with a run that finds a point or fixes a
/// variable, and fades with one that does not.
constexpr double least_clause_share = 0.02;
constexpr double first_clause_share = 0.15;
constexpr double most_clause_share = 1;
constexpr double clause_share_fading = 0.75;
/// It is the best way to a first point where the relaxation says little.
constexpr double share_without_a_point = 0.3;
/// A run takes at least this work, and this share of all runs before it.
constexpr double shortest_clause_run = 4000;
constexpr double clause_run_growth = 0.1;
constexpr std::int64_t conflicts_per_restart = 50;
/// It keeps so many nogoods, and more with the root of the conflicts.
constexpr double fewest_kept_nogoods = 2000;
constexpr double nogoods_per_root_conflict = 20;
/// The tree gets those with at most so many bounds.
constexpr std::size_t longest_shared_nogood = 3;
constexpr double work_per_decision = 0.1;

/// 1, 1, 2, 1, 1, 2, 4, ... from the index 1 on (Luby, Sinclair and Zuckerman, "Optimal speedup of Las Vegas
/// algorithms").
std::int64_t luby(std::uint64_t index) {
  while (!std::has_single_bit(index + 1)) index -= std::bit_floor(index) - 1;
  return static_cast<std::int64_t>((index + 1) / 2);
}

}  // namespace

/// At first the binaries go before the other integers, which often follow from them.
ClauseSearch::ClauseSearch(const HeuristicContext::Means& means, GlobalDomain& global, std::int64_t seed)
    : means_(means),
      global_(global),
      domain_(global.domain()),
      analysis_(domain_),
      random_(seed),
      root_(domain_.mark()),
      global_mark_(root_),
      order_(means.integers.begin(), means.integers.end()),
      places_(means.problem.variable_count()),
      share_(first_clause_share) {
  std::ranges::shuffle(order_, random_);
  std::stable_partition(order_.begin(), order_.end(), [&](int j) { return !means.problem.is_binary(j); });
  for (int k = 0; k < std::ssize(order_); ++k) places_[order_[k]] = k;
}

double ClauseSearch::credit() const {
  const double share = means_.incumbent.exists() ? share_ : std::max(share_, share_without_a_point);
  return share * (means_.budget.work() - spent_) - spent_;
}

bool ClauseSearch::is_due(bool is_eager) const {
  return !has_ended_ && ((is_eager && spent_ == 0) || credit() >= shortest_clause_run + clause_run_growth * spent_);
}

std::vector<Nogood> ClauseSearch::run(Point guide) {
  Budget& budget = means_.budget;
  const double start = budget.work();
  const double end = start + shortest_clause_run + clause_run_growth * spent_;
  if (wishes_.empty()) {
    wishes_.assign(guide.begin(), guide.end());
    std::vector<int> used;
    for (const int j : order_) {
      if (guide[j] > tolerance::integrality) used.push_back(j);
    }
    prefer(used);
  }
  has_gained_ = false;
  start_over();
  while (!has_ended_ && budget.work() < end) {
    const bool has_points = domain_.propagate();
    if (has_points && conflicts_ >= next_restart_) {
      if (budget.exhausted()) break;
      start_over();
      continue;
    }
    if (const std::optional<BoundChange> decision = has_points ? next_decision() : std::nullopt) {
      decisions_.push_back(domain_.mark());
      domain_.apply(*decision);
      continue;
    }
    const double cutoff = means_.incumbent.cutoff();
    std::optional<Nogood> nogood = has_points ? judge_assignment() : analysis_.explain_emptiness(root_);
    if (nogood) prefer(analysis_.involved());
    const int level =
        nogood ? analysis_.asserting_level() - domain_.trail().level_at(root_) : std::ssize(decisions_) - 1;
    if (!has_ended_) learn(nogood ? std::move(*nogood) : all_decisions(), level);
    if (means_.incumbent.cutoff() < cutoff) {
      has_gained_ = true;
      next_restart_ = conflicts_;
    }
  }
  start_over();
  spent_ += budget.work() - start;
  share_ = std::clamp(share_ * (has_gained_ ? 2 : clause_share_fading), least_clause_share, most_clause_share);
  return std::exchange(short_nogoods_, {});
}

/// At the root it trades bounds with the global domain. Every other start aims at the incumbent.
void ClauseSearch::start_over() {
  if (has_ended_) return;
  return_to(0);
  next_restart_ = conflicts_ + conflicts_per_restart * luby(++restarts_);
  const Incumbent& incumbent = means_.incumbent;
  if (!incumbent.point().empty() && (has_gained_ || restarts_ % 2 == 0))
    wishes_.assign(incumbent.point().begin(), incumbent.point().end());
  domain_.limit_objective(incumbent.ceiling());
  const bool had_points = domain_.propagate();
  if (had_points) {
    const Domain& global = global_.domain();
    const std::vector<int> changed = domain_.changed_since(root_);
    has_gained_ |= std::ranges::any_of(
        changed, [&](int j) { return means_.problem.is_binary(j) && domain_.is_fixed(j) && !global.is_fixed(j); });
    global_.adopt(domain_, changed);
    for (const BoundChange& change : global_.changes(std::exchange(global_mark_, global.mark()))) domain_.apply(change);
  }
  has_ended_ = global_.is_empty() || !domain_.propagate();
  if (has_ended_) global_.exhaust();
  root_ = domain_.mark();
}

void ClauseSearch::return_to(int level) {
  cursor_ = static_cast<int>(order_.size()) - 1;
  if (level >= std::ssize(decisions_)) return;
  for (std::size_t k = decisions_[level]; k < domain_.mark(); ++k) {
    const int j = domain_.trail()[k].change.column;
    if (domain_.is_fixed(j)) wishes_[j] = domain_.lower()[j];
  }
  domain_.undo(decisions_[level]);
  decisions_.resize(level);
}

/// An integer goes to its wish in two steps, unless that is at an end.
std::optional<BoundChange> ClauseSearch::next_decision() {
  const int first = cursor_;
  while (cursor_ >= 0 && (order_[cursor_] < 0 || domain_.is_fixed(order_[cursor_]))) --cursor_;
  means_.budget.spend(work_per_decision * (1 + (first - cursor_) / 50.0));
  if (cursor_ < 0) return std::nullopt;
  const int j = order_[cursor_];
  const double wish = std::clamp(std::round(wishes_[j]), domain_.lower()[j], domain_.upper()[j]);
  return BoundChange{j, wish < domain_.upper()[j], wish};
}

/// All integers are fixed. The relaxation finds the other variables, or proves that none are wanted: with its reduced
/// costs d and the values b of the integers, a wanted point has  sum d (x - b) <= -excess.  Without such a proof the
/// assignment is left behind with its bound, and if that is too low, the search has no more to say.
std::optional<Nogood> ClauseSearch::judge_assignment() {
  Relaxation& relaxation = means_.relaxation;
  Incumbent& incumbent = means_.incumbent;
  HeuristicContext context(means_, domain_, {}, infinity, random_);
  context.finish(domain_.lower());
  const bool is_open = context.solve();
  has_ended_ = is_open || !incumbent.prunes(incumbent.attainable(relaxation.bound()));
  if (has_ended_) return std::nullopt;
  const CuttingPlanes* planes = relaxation.cutting_planes();
  const double excess = planes != nullptr && planes->has_solved() ? planes->excess(incumbent.ceiling()) : 0;
  std::optional<Nogood> nogood;
  if (excess > 0) {
    const Proof proof = proof_row(relaxation.reduced_costs(), excess, means_.problem, domain_);
    nogood = analysis_.explain_violation(proof.entries, proof.side, root_);
  }
  if (!nogood) global_.close(incumbent.attainable(relaxation.bound()));
  return nogood;
}

Nogood ClauseSearch::all_decisions() const {
  Nogood nogood{{}, static_cast<int>(decisions_.size())};
  for (auto mark = decisions_.rbegin(); mark != decisions_.rend(); ++mark) {
    const BoundChange& change = domain_.trail()[*mark].change;
    if (std::ranges::count(nogood.bounds, change.bound(), &BoundChange::bound) == 0) nogood.bounds.push_back(change);
  }
  return nogood;
}

void ClauseSearch::learn(Nogood nogood, int level) {
  ++conflicts_;
  has_ended_ = nogood.bounds.empty();
  if (has_ended_) return global_.exhaust();
  return_to(std::min(level, static_cast<int>(decisions_.size()) - 1));
  if (nogood.bounds.size() <= longest_shared_nogood) short_nogoods_.push_back(nogood);
  domain_.learn(std::move(nogood),
                static_cast<std::size_t>(fewest_kept_nogoods + nogoods_per_root_conflict * std::sqrt(conflicts_)));
}

/// They keep their order among themselves (Biere and Fröhlich, "Evaluating CDCL variable scoring schemes").
void ClauseSearch::prefer(std::span<const int> columns) {
  std::vector<int> moving;
  for (const int j : columns) {
    if (means_.problem.is_binary(j)) moving.push_back(places_[j]);
  }
  std::ranges::sort(moving);
  for (const int place : moving) {
    const int j = std::exchange(order_[place], -1);
    if (j < 0) continue;
    places_[j] = static_cast<int>(order_.size());
    order_.push_back(j);
  }
  if (order_.size() < 2 * means_.integers.size()) return;
  std::erase(order_, -1);
  for (int k = 0; k < std::ssize(order_); ++k) places_[order_[k]] = k;
}

}  // namespace conifer
