#include "backend/search/domain.hpp"

#include <algorithm>

#include "backend/presolve/activity.hpp"

namespace conifer {

Domain::Domain(const ConicProblem& problem)
    : problem_(problem),
      columns_(problem.rows.transposed(problem.variable_count())),
      lower_(problem.lower),
      upper_(problem.upper),
      queued_(problem.rows.size(), true) {
  for (int i = 0; i < problem.rows.size(); ++i) queue_.push_back(i);
}

std::vector<Entry> Domain::fractional(std::span<const int> integers, Point x, double tolerance) const {
  std::vector<Entry> found;
  for (const int j : integers) {
    const double value = std::clamp(x[j], lower_[j], upper_[j]);
    if (std::abs(value - std::round(value)) > tolerance) found.push_back({j, value});
  }
  return found;
}

void Domain::apply(const BoundChange& change) {
  double& bound = (change.is_upper ? upper_ : lower_)[change.column];
  if (change.is_upper ? change.value >= bound : change.value <= bound) return;
  trail_.push_back({change.column, change.is_upper, bound});
  bound = change.value;
  empty_ = empty_ || lower_[change.column] > upper_[change.column];
  for (const Entry& entry : columns_[change.column]) {
    // Only a rise of the least activity matters to an upper side, and the other way round.
    const bool raises_least = (entry.value > 0) != change.is_upper;
    if (queued_[entry.index] || std::isinf((raises_least ? problem_.row_upper : problem_.row_lower)[entry.index]))
      continue;
    queued_[entry.index] = true;
    queue_.push_back(entry.index);
  }
}

bool Domain::propagate() {
  // Bounds can creep for ever, as in x < y < x over unbounded integers.
  const std::size_t most = 10 * queued_.size() + 100;
  for (std::size_t next = 0; next < queue_.size(); ++next) {
    queued_[queue_[next]] = false;
    if (!empty_ && next < most) propagate_row(queue_[next]);
  }
  queue_.clear();
  return !empty_;
}

void Domain::propagate_row(int row) {
  const Entries entries = problem_.rows[row];
  work_ += static_cast<double>(entries.size());
  const double low = problem_.row_lower[row];
  const double high = problem_.row_upper[row];
  const Activity activity(entries, lower_, upper_);
  if (activity.contradicts(low, high)) {
    empty_ = true;
    return;
  }
  const double slack = std::min(high - activity.range().lower, activity.range().upper - low);
  for (const Entry& entry : entries) {
    const double width = std::abs(entry.value) * (upper_[entry.index] - lower_[entry.index]);
    if (width > 0 && !(width < slack)) narrow(entry.index, without_huge_ends(activity.implied(entry, low, high)));
  }
}

void Domain::narrow(int column, Interval range) {
  const double low = lower_[column];
  const double high = upper_[column];
  if (problem_.integer[column]) {
    range = integers_in(range);
  } else {
    // A continuous bound is worth keeping only if it moves well. One that crosses is left for its row to judge.
    const double step = std::isfinite(high - low) ? std::max(0.05 * (high - low), 1e-6) : 0;
    const auto gain = [&](double bound) {
      return step > 0 ? step : std::isinf(bound) ? 0 : 0.05 * std::max(1.0, std::abs(bound));
    };
    range = {range.lower > low + gain(low) ? std::min(range.lower, high) : low,
             range.upper < high - gain(high) ? std::max(range.upper, low) : high};
    range.upper = std::max(range.upper, range.lower);
  }
  apply({column, false, range.lower});
  apply({column, true, range.upper});
}

std::vector<int> Domain::changed_since(std::size_t mark) const {
  std::vector<int> columns;
  for (std::size_t k = mark; k < trail_.size(); ++k) columns.push_back(trail_[k].column);
  std::sort(columns.begin(), columns.end());
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return columns;
}

void Domain::undo(std::size_t mark) {
  for (; trail_.size() > mark; trail_.pop_back())
    (trail_.back().is_upper ? upper_ : lower_)[trail_.back().column] = trail_.back().value;
  for (const int row : queue_) queued_[row] = false;
  queue_.clear();
  empty_ = false;
}

}  // namespace conifer
