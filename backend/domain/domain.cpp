#include "backend/domain/domain.hpp"

#include <algorithm>
#include <functional>

#include "backend/cones/boundary.hpp"
#include "backend/core/invariant.hpp"
#include "backend/domain/ranges.hpp"

namespace conifer {
namespace {

constexpr double work_per_entry = 0.008;
/// A member of a cone takes the work of so many entries of a row.
constexpr int entries_per_cone_member = 10;
constexpr std::size_t most_learnt_rows = 300;
/// The ranges of members with more terms than this, on average, are too wide to say anything.
constexpr int most_terms_per_propagated_member = 3;
/// Bounds can creep for ever, as in x < y < x over unbounded integers. So a propagation ends after so many visits for
/// each row and cone, and some more.
constexpr std::size_t visits_per_constraint = 10;
constexpr std::size_t free_propagation_visits = 100;
/// A continuous bound is worth keeping only if it moves by this share of its range, or of itself in an endless range.
constexpr double least_bound_move = 0.05;

std::size_t bound_index(int column, bool is_upper) { return 2 * static_cast<std::size_t>(column) + (is_upper ? 1 : 0); }

std::vector<Entry> scaled(Entries entries, double factor) {
  std::vector<Entry> result(entries.begin(), entries.end());
  for (Entry& entry : result) entry.value *= factor;
  return result;
}

}  // namespace

Domain::Domain(const ConicProblem& problem, Budget& budget, bool through_cones)
    : problem_(problem),
      budget_(budget),
      lower_(problem.lower),
      upper_(problem.upper),
      trail_(lower_.size()),
      nogoods_(lower_.size()),
      rows_(1),
      slacks_(1),
      watchers_(2 * lower_.size()),
      cones_(lower_.size()),
      excluded_(2 * lower_.size()),
      queued_(problem.cones.size() + 1) {
  for (int i = 0; i < problem.rows.size(); ++i) {
    if (problem.row_upper[i] < infinity)
      set_row(static_cast<int>(rows_.size()), scaled(problem.rows[i], 1), problem.row_upper[i]);
    if (problem.row_lower[i] > -infinity)
      set_row(static_cast<int>(rows_.size()), scaled(problem.rows[i], -1), -problem.row_lower[i]);
  }
  first_learnt_ = rows_.size();
  for (int c = 0; through_cones && c < std::ssize(problem.cones); ++c) {
    const Cone& cone = problem.cones[c];
    if (cone.kind == ConeKind::semidefinite || (cone.kind == ConeKind::power && cone.heads() != 2)) continue;
    const Entries terms = problem.terms_of(cone);
    if (std::ssize(terms) > most_terms_per_propagated_member * cone.size) continue;
    for (const Entry& term : terms) cones_[term.index].push_back(c);
    enqueue(c);
  }
  for (int s = 0; s < std::ssize(problem.sets); ++s) {
    for (int k = 0; k < std::ssize(problem.sets[s].columns); ++k)
      places_.emplace(problem.sets[s].columns[k], std::pair(s, k));
  }
}

/// Each row is  sum a x <= side. It watches the bounds at which its terms are least, and keeps the sum of those that
/// are finite.
void Domain::set_row(int index, std::vector<Entry> entries, double side) {
  invariant(index <= std::ssize(rows_), "a row of a domain replaces another or follows the last");
  if (index == std::ssize(rows_)) {
    rows_.emplace_back();
    slacks_.emplace_back();
    queued_.push_back(0);
  }
  Row& row = rows_[index];
  for (const Entry& old : row.entries)
    std::erase_if(watchers_[bound_index(old.index, old.value < 0)],
                  [&](const Entry& watcher) { return watcher.index == index; });
  const auto width_of = [&](const Entry& entry) {
    return std::abs(entry.value) * (problem_.upper[entry.index] - problem_.lower[entry.index]);
  };
  std::ranges::stable_sort(entries, std::greater(), width_of);
  row = {.entries = std::move(entries), .side = side, .widths = {}, .last_use = clock_};
  Slack& slack = slacks_[index] = {side, 0, 0};
  for (const Entry& entry : row.entries) {
    watchers_[bound_index(entry.index, entry.value < 0)].push_back({index, entry.value});
    const double bound = entry.value < 0 ? upper_[entry.index] : lower_[entry.index];
    slack.value -= std::isinf(bound) ? 0 : entry.value * bound;
    slack.infinities += static_cast<int>(std::isinf(bound));
    row.widths.push_back(width_of(entry));
  }
  if (!row.widths.empty()) slack.widest = static_cast<float>(row.widths[0]);
  enqueue(static_cast<int>(problem_.cones.size()) + index);
}

void Domain::limit_objective(double most) {
  if (!(most - problem_.offset < rows_[0].side)) return;
  std::vector<Entry> costs;
  for (int j = 0; j < problem_.variable_count(); ++j) {
    if (problem_.cost[j] != 0) costs.push_back({j, problem_.cost[j]});
  }
  set_row(0, std::move(costs), most - problem_.offset);
}

void Domain::exclude(Literal first, Literal second) {
  excluded_[first].push_back(second);
  excluded_[second].push_back(first);
}

void Domain::learn(std::vector<Entry> entries, double side) {
  const auto learnt = rows_.begin() + static_cast<std::ptrdiff_t>(first_learnt_);
  const auto place = rows_.size() < first_learnt_ + most_learnt_rows
                         ? rows_.end()
                         : std::ranges::min_element(learnt, rows_.end(), {}, &Row::last_use);
  ++clock_;
  set_row(static_cast<int>(place - rows_.begin()), std::move(entries), side);
}

std::vector<Entry> Domain::fractional(std::span<const int> integers, Point x, double tolerance) const {
  std::vector<Entry> found;
  for (const int j : integers) {
    const double value = std::clamp(x[j], lower_[j], upper_[j]);
    if (std::abs(value - std::round(value)) > tolerance) found.push_back({j, value});
  }
  return found;
}

void Domain::enqueue(int item) {
  if (queued_[item] != 0) return;
  queued_[item] = 1;
  queue_.push_back(item);
}

/// A row can narrow a variable only if its slack is less than its widest term, or if that variable's term is the only
/// infinite one. No other row is woken.
void Domain::move_bound(int column, bool is_upper, double value, bool wakes) {
  const double old = std::exchange((is_upper ? upper_ : lower_)[column], value);
  const double step = (std::isinf(value) ? 0 : value) - (std::isinf(old) ? 0 : old);
  const int infinities = static_cast<int>(std::isinf(value)) - static_cast<int>(std::isinf(old));
  const std::vector<Entry>& watchers = watchers_[bound_index(column, is_upper)];
  budget_.spend(work_per_entry * static_cast<double>(watchers.size() + 1));
  for (const auto [index, coefficient] : watchers) {
    Slack& slack = slacks_[index];
    slack.value -= coefficient * step;
    slack.infinities += infinities;
    if (wakes && slack.infinities <= 1 && (slack.infinities == 1 || slack.value < slack.widest))
      enqueue(static_cast<int>(problem_.cones.size()) + index);
  }
}

void Domain::fail(Reason reason, std::optional<BoundChange> change) {
  empty_ = true;
  failed_ = reason;
  crossing_ = change;
}

void Domain::apply(const BoundChange& change, Reason reason) {
  const auto [column, is_upper, value] = change;
  if (empty_ || has(change)) return;
  if (denies(change)) return fail(reason, change);
  const Reason this_step{Reason::Kind::step, static_cast<int>(trail_.size())};
  trail_.push(change, (is_upper ? upper_ : lower_)[column], reason);
  move_bound(column, is_upper, value, true);
  for (const int cone : cones_[column]) enqueue(cone);
  for (const Literal other : excluded_[literal_of(column, !is_upper)]) apply(making_true(negation(other)), this_step);
  const double distance_from_zero = is_upper ? -value : value;
  if (!places_.empty() && distance_from_zero > feasibility_tolerance) clear_rivals(column, this_step);
}

/// The column is not 0, so those that cannot share a window with it are.
void Domain::clear_rivals(int column, Reason reason) {
  for (auto [place, end] = places_.equal_range(column); place != end; ++place) {
    const SpecialSet& set = problem_.sets[place->second.first];
    for (int k = 0; k < std::ssize(set.columns); ++k) {
      if (std::abs(k - place->second.second) < set.order) continue;
      for (const bool is_upper : {false, true}) apply({set.columns[k], is_upper, 0}, reason);
    }
  }
}

void Domain::follow_nogoods() {
  std::size_t looks = std::exchange(has_returned_, false) ? nogoods_.check_young(*this) : 0;
  // The step is copied, since the trail grows meanwhile.
  for (; followed_ < trail_.size() && !empty_; ++followed_)
    looks += nogoods_.follow(Trail::Step(trail_[followed_]), *this);
  budget_.spend(work_per_entry * static_cast<double>(looks));
}

/// The nogoods are the cheapest, so they go before each row and cone.
bool Domain::propagate() {
  const std::size_t most = visits_per_constraint * queued_.size() + free_propagation_visits;
  const int cones = static_cast<int>(problem_.cones.size());
  follow_nogoods();
  for (std::size_t next = 0; next < queue_.size(); ++next) {
    const int item = queue_[next];
    queued_[item] = 0;
    if (empty_ || next >= most) continue;
    if (item < cones) {
      propagate_cone(item);
    } else {
      propagate_row(item - cones);
    }
    if (followed_ < trail_.size()) follow_nogoods();
  }
  queue_.clear();
  return !empty_;
}

/// Whether some term is wider than the slack, and by enough to move a bound.
bool Domain::may_narrow(const Row& row, double slack) const {
  std::size_t k = 0;
  for (; k < row.entries.size() && row.widths[k] > slack; ++k) {
    const auto [j, value] = row.entries[k];
    const double width = std::abs(value) * (upper_[j] - lower_[j]);
    if (width > slack && (problem_.integer[j] || (1 - least_bound_move) * width > slack)) return true;
  }
  budget_.spend(work_per_entry * static_cast<double>(k + 2) / 2);
  return false;
}

/// With slack = side - the least activity, no term can rise by more than the slack from its least value. That narrows
/// each variable whose term is wider. The running sum has gathered rounding error, so it is computed anew here.
void Domain::propagate_row(int index) {
  Row& row = rows_[index];
  Slack& kept = slacks_[index];
  if (kept.infinities == 0 && kept.value >= 0 && !may_narrow(row, kept.value)) return;
  budget_.spend(work_per_entry * static_cast<double>(2 * row.entries.size() + 4));
  const Activity activity(row.entries, lower_, upper_);
  const std::size_t before = mark();
  const Reason reason{Reason::Kind::row, index};
  if (activity.contradicts(-infinity, row.side)) fail(reason);
  const double slack = row.side - activity.range().lower;
  if (kept.infinities == 0) kept.value = slack;
  for (std::size_t k = 0; k < row.entries.size() && !(row.widths[k] < slack); ++k) {
    const Entry& entry = row.entries[k];
    const double width = std::abs(entry.value) * (upper_[entry.index] - lower_[entry.index]);
    if (!empty_ && width > 0 && !(width < slack))
      narrow(entry.index, without_huge_ends(activity.implied(entry, -infinity, row.side)), reason);
  }
  if (empty_ || mark() > before) row.last_use = clock_;
}

/// The bounds give each member a range, the cone narrows those ranges, and each member then acts as a row with them as
/// its sides.
void Domain::propagate_cone(int index) {
  const Cone& cone = problem_.cones[index];
  const Reason reason{Reason::Kind::cone, index};
  budget_.spend(work_per_entry * entries_per_cone_member * cone.size);
  const auto shift = [&](int k) {
    return Interval{problem_.member_constant[cone.first + k], problem_.member_constant[cone.first + k]};
  };
  ranges_.clear();
  for (int k = 0; k < cone.size; ++k) {
    const Activity activity(problem_.members[cone.first + k], lower_, upper_);
    ranges_.push_back(activity.safe_range(shift(k).lower));
  }
  narrow_members(cone, ranges_);
  for (int k = 0; k < cone.size && !empty_; ++k) {
    const Entries terms = problem_.members[cone.first + k];
    const Activity activity(terms, lower_, upper_);
    // An end that the member had before says nothing.
    const Interval before = activity.safe_range(shift(k).lower);
    const Interval sides = Interval{ranges_[k].lower > before.lower ? ranges_[k].lower : -infinity,
                                    ranges_[k].upper < before.upper ? ranges_[k].upper : infinity} +
                           -1 * shift(k);
    if (sides.lower == -infinity && sides.upper == infinity) continue;
    if (activity.contradicts(sides.lower, sides.upper)) fail(reason);
    for (const Entry& term : terms)
      narrow(term.index, without_huge_ends(activity.implied(term, sides.lower, sides.upper)), reason);
  }
}

void Domain::narrow(int column, Interval range, Reason reason) {
  const double low = lower_[column];
  const double high = upper_[column];
  if (problem_.integer[column]) {
    range = integers_in(range);
  } else {
    if (places_.contains(column)) range = reaching_zero(range);
    // A bound that crosses the other is left for its row to judge.
    const double step =
        std::isfinite(high - low) ? std::max(least_bound_move * (high - low), feasibility_tolerance) : 0;
    const auto gain = [&](double bound) {
      return step > 0 ? step : std::isinf(bound) ? 0 : least_bound_move * std::max(1.0, std::abs(bound));
    };
    range = {range.lower > low + gain(low) ? std::min(range.lower, high) : low,
             range.upper < high - gain(high) ? std::max(range.upper, low) : high};
    range.upper = std::max(range.upper, range.lower);
  }
  apply({column, false, range.lower}, reason);
  apply({column, true, range.upper}, reason);
}

std::vector<int> Domain::changed_since(std::size_t mark) const {
  std::vector<int> columns;
  for (std::size_t k = mark; k < trail_.size(); ++k) columns.push_back(trail_[k].change.column);
  std::sort(columns.begin(), columns.end());
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return columns;
}

void Domain::undo(std::size_t mark) {
  for (; trail_.size() > mark; trail_.pop()) {
    const Trail::Step& step = trail_[trail_.size() - 1];
    move_bound(step.change.column, step.change.is_upper, step.replaced, false);
  }
  followed_ = std::min(followed_, mark);
  has_returned_ = true;
  for (const int item : queue_) queued_[item] = 0;
  queue_.clear();
  empty_ = false;
}

}  // namespace conifer
