#include "backend/domain/conflict_analysis.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

constexpr double work_per_explained_term = 0.015;
/// A contradiction that is thinned out keeps so much of its excess, which the tolerance on rows cannot make up for.
constexpr double kept_excess = 10 * feasibility_tolerance;
/// What a sum of a row's terms may be off by, relative to their sizes.
constexpr double explanation_error = 1e-13;

}  // namespace

void ConflictAnalysis::begin(std::size_t root) {
  root_level_ = trail_.level_at(root);
  needed_.resize(std::max(needed_.size(), trail_.size()), NAN);
  involved_.clear();
  needs_.clear();
}

/// The value that a step gave a bound, or at -1 the problem's.
double ConflictAnalysis::value_at(const BoundChange& bound, int place) const {
  return place >= 0 ? trail_[place].change.value
                    : (bound.is_upper ? domain_.problem_.upper : domain_.problem_.lower)[bound.column];
}

double ConflictAnalysis::global_value(int place) const {
  while (!is_global(trail_[place].previous)) place = trail_[place].previous;
  return trail_[place].replaced;
}

/// Lists the first step that gave a bound, which must hold before a place.
void ConflictAnalysis::need(const BoundChange& bound, int before) {
  int place = trail_.latest(bound.bound(), before);
  while (place >= 0 && bound.follows_from(trail_[place].replaced)) place = trail_[place].previous;
  if (!is_global(place)) needs_.push_back({place, bound.value});
}

/// With the opposite of the conclusion, the least activity of  sum a x <= side  exceeds the side. A term whose bound
/// goes back from b to the global g takes |a| |b - g| from that excess. The latest go while it lasts, but those that
/// the conflict has anyway go last. What is left of the excess weakens the bounds that can give way in part.
bool ConflictAnalysis::needs_of_row(Entries entries, double side, const std::optional<BoundChange>& conclusion,
                                    int before) {
  domain_.budget_.spend(work_per_explained_term * static_cast<double>(entries.size()));
  double excess = -side;
  double size = std::abs(side);
  terms_.clear();
  for (const auto [j, coefficient] : entries) {
    const BoundChange bound{j, coefficient < 0};
    const bool is_concluded = conclusion && conclusion->column == j && conclusion->is_upper != bound.is_upper;
    const int place = is_concluded ? -1 : trail_.latest(bound.bound(), before);
    const double value = is_concluded ? domain_.opposite(*conclusion).value : value_at(bound, place);
    excess += coefficient * value;
    size += std::abs(coefficient * value);
    if (!is_global(place))
      terms_.push_back({{place, value}, std::abs(coefficient), coefficient * (value - global_value(place))});
  }
  // The bound of a continuous variable is where the row is just tight.
  const bool may_touch = conclusion && !domain_.problem_.integer[conclusion->column] &&
                         std::ranges::any_of(entries, [&](const Entry& entry) {
                           return entry.index == conclusion->column && (entry.value > 0) == conclusion->is_upper;
                         });
  if (!(excess > (may_touch ? -explanation_error * size : 0)) || std::isinf(size)) return false;
  excess -= kept_excess + explanation_error * size;
  if (excess > 0)
    std::ranges::sort(terms_, {}, [&](const Term& term) {
      return std::pair(!std::isnan(needed_[term.need.place]), -term.need.place);
    });
  std::size_t count = 0;
  for (const Term& term : terms_) {
    if (term.loss <= excess) {
      excess -= term.loss;
    } else {
      terms_[count++] = term;
    }
  }
  for (const Term& term : std::span(terms_).first(count)) {
    BoundChange bound = trail_[term.need.place].change;
    double way = std::max(0.0, excess) / term.size;
    if (domain_.problem_.integer[bound.column]) way = std::floor(way);
    excess -= way * term.size;
    bound.value += bound.is_upper ? way : -way;
    need(bound, before);
  }
  return true;
}

bool ConflictAnalysis::needs_of_nogood(std::span<const BoundChange> bounds, const BoundChange& conclusion, int before) {
  domain_.budget_.spend(work_per_explained_term * static_cast<double>(bounds.size()));
  for (const BoundChange& bound : bounds) {
    const BoundChange denied = domain_.opposite(bound);
    if (denied.bound() == conclusion.bound() && conclusion.follows_from(denied.value)) continue;
    if (!bound.follows_from(value_at(bound, trail_.latest(bound.bound(), before)))) return false;
    need(bound, before);
  }
  return !bounds.empty();
}

/// All bounds of its variables, but for those that only keep a member from falling out of the cone's way.
void ConflictAnalysis::needs_of_cone(const Cone& cone, int before) {
  for (int k = 0; k < cone.size; ++k) {
    for (const auto [j, coefficient] : domain_.problem_.members[cone.first + k]) {
      for (const bool is_upper : {false, true}) {
        const int place = trail_.latest(BoundChange{j, is_upper}.bound(), before);
        const bool matters = cone.safe_direction(k) * (is_upper ? coefficient : -coefficient) >= 0;
        if (matters && !is_global(place)) needs_.push_back({place, trail_[place].change.value});
      }
    }
  }
}

/// Lists the steps before a place from which a reason draws a conclusion, or else a contradiction. Returns whether it
/// does.
bool ConflictAnalysis::find_needs(Reason reason, const std::optional<BoundChange>& conclusion, int before) {
  needs_.clear();
  switch (reason.kind) {
    case Reason::Kind::decision: return false;
    case Reason::Kind::row:
      return needs_of_row(domain_.rows_[reason.index].entries, domain_.rows_[reason.index].side, conclusion, before);
    case Reason::Kind::cone: needs_of_cone(domain_.problem_.cones[reason.index], before); return true;
    case Reason::Kind::nogood:
      return conclusion && needs_of_nogood(domain_.nogoods_[reason.index], *conclusion, before);
    case Reason::Kind::step: need(trail_[reason.index].change, before); return true;
  }
  return false;
}

void ConflictAnalysis::mark_needs() {
  for (const auto [place, value] : needs_) {
    const BoundChange& change = trail_[place].change;
    if (std::isnan(needed_[place])) {
      open_.push_back(place);
      std::ranges::push_heap(open_);
      if (domain_.problem_.integer[change.column]) involved_.push_back(change.column);
    }
    needed_[place] = change.is_upper ? std::fmin(needed_[place], value) : std::fmax(needed_[place], value);
  }
}

BoundChange ConflictAnalysis::needed_bound(int place) const {
  return {trail_[place].change.column, trail_[place].change.is_upper, needed_[place]};
}

std::optional<Nogood> ConflictAnalysis::explain_emptiness(std::size_t root) {
  begin(root);
  const int end = static_cast<int>(trail_.size());
  std::optional<BoundChange> crossing = domain_.crossing_;
  std::optional<BoundChange> crossed;
  if (crossing) {
    const int j = crossing->column;
    crossed = {j, !crossing->is_upper, (crossing->is_upper ? domain_.lower_ : domain_.upper_)[j]};
    // An integer's bound need only just cross the other.
    if (domain_.problem_.integer[j]) crossing = domain_.opposite(*crossed);
  }
  const bool is_explained = find_needs(domain_.failed_, crossing, end);
  if (!is_explained) return std::nullopt;
  if (crossed) need(*crossed, end);
  return resolve();
}

std::optional<Nogood> ConflictAnalysis::explain_violation(Entries entries, double side, std::size_t root) {
  begin(root);
  const bool is_explained = needs_of_row(entries, side, std::nullopt, static_cast<int>(trail_.size()));
  return is_explained ? std::optional(resolve()) : std::nullopt;
}

Nogood ConflictAnalysis::resolve() {
  kept_.clear();
  for (mark_needs(); !open_.empty();) {
    std::ranges::pop_heap(open_);
    const int place = open_.back();
    open_.pop_back();
    const Trail::Step& step = trail_[place];
    const bool has_company = !open_.empty() && trail_[open_.front()].level == step.level;
    const bool should_go = !domain_.problem_.integer[step.change.column] || (kept_.empty() && has_company);
    const bool goes = should_go && find_needs(step.reason, needed_bound(place), place);
    if (goes) {
      needed_[place] = NAN;
      mark_needs();
    } else {
      kept_.push_back(place);
    }
  }
  return conclude();
}

/// Whether a step follows from earlier ones that the conflict has.
bool ConflictAnalysis::is_redundant(int place) {
  const bool has_reason = find_needs(trail_[place].reason, needed_bound(place), place);
  return has_reason && std::ranges::all_of(needs_, [&](const Need& own) {
           return BoundChange{0, trail_[own.place].change.is_upper, own.value}.follows_from(needed_[own.place]);
         });
}

/// Of two steps of one bound, the later is enough.
Nogood ConflictAnalysis::conclude() {
  Nogood nogood;
  asserting_level_ = root_level_;
  int last_level = -1;
  for (const int place : kept_) {
    const BoundChange bound = needed_bound(place);
    const bool is_idle = place != kept_[0] && (is_redundant(place) || std::ranges::count(nogood.bounds, bound.bound(),
                                                                                         &BoundChange::bound) > 0);
    if (is_idle) continue;
    if (nogood.bounds.size() == 1) asserting_level_ = trail_[place].level;
    nogood.bounds.push_back(bound);
    nogood.levels += static_cast<int>(std::exchange(last_level, trail_[place].level) != trail_[place].level);
  }
  for (const int place : kept_) needed_[place] = NAN;
  return nogood;
}

}  // namespace conifer
