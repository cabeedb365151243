#include "dcp/discrete/ranges.hpp"

#include <map>
#include <set>

#include "dcp/analysis.hpp"
#include "dcp/conic/activity.hpp"
#include "dcp/sizes.hpp"

namespace conifer {
namespace {

constexpr int most_rounds = 20;

/// Takes off what `Activity` adds for rounding, so that a bound of 10 reads 10. `size` is that of the row's terms, in
/// the variable's unit.
double without_noise(double bound, double size) {
  constexpr double noise = 1e-12;
  constexpr double last_decimal = 1e-6;
  const double short_decimal = std::round(bound * 1e6) / 1e6;
  // Far from 0, every number would be within noise of such a decimal.
  const double allowed = std::min(noise * std::max(std::min(1.0, size), std::abs(bound)), last_decimal / 100);
  return std::abs(bound - short_decimal) <= allowed ? short_decimal + 0.0 : bound;
}

/// Moves a lower bound up, if that gains enough to be worth another round.
bool raise(double& lower, double upper, double implied, double size, bool is_integer) {
  constexpr double least_gain = 1e-3;
  // Beyond this, doubles no longer hold every whole number.
  constexpr double largest_bound = 1e15;
  implied = is_integer ? std::ceil(implied - feasibility_tolerance) : without_noise(implied, size);
  const double width = std::isinf(upper) ? std::max(std::min(1.0, size), std::abs(implied)) : upper - implied;
  // Bounds that cross mean infeasibility, which is for the solver to prove.
  if (!(std::abs(implied) < largest_bound && implied <= upper && implied - lower > least_gain * width)) return false;
  lower = implied;
  return true;
}

}  // namespace

ImpliedRanges::ImpliedRanges(const Instance& instance) : instance_(instance) {
  for (const Interval range : variable_ranges(instance)) {
    lower_.push_back(range.lower);
    upper_.push_back(range.upper);
  }
  std::vector<Entry> entries;
  for (const Row& row : instance.rows) {
    entries.clear();
    if (instance.graph->is_affine(row.body)) {
      for (const Term& term : instance.graph->operands(row.body))
        entries.push_back({static_cast<int>(term.ref.index()), term.coefficient});
    }
    rows_.append(entries);
  }
  std::vector<Change> changes;
  for (int round = 0; round < most_rounds; ++round) {
    changes.clear();
    for (int i = 0; i < rows_.size(); ++i) propagate(i, changes);
    if (changes.empty()) break;
  }
  constexpr std::size_t unnoticed_work = 1000;
  const auto integers = static_cast<std::size_t>(std::ranges::count(instance.integer, true));
  work_of_a_probe_ = unnoticed_work + most_rounds * rows_.nonzeros() / (integers + 1);
}

void ImpliedRanges::propagate(int row, std::vector<Change>& changes) {
  const Interval sides{instance_.rows[row].lower, instance_.rows[row].upper};
  const Activity activity(rows_[row], lower_, upper_);
  const auto finite_size = [](double value) { return std::isinf(value) ? 0 : std::abs(value); };
  double largest = std::max(finite_size(sides.lower), finite_size(sides.upper));
  for (const auto [j, value] : rows_[row])
    largest = std::max({largest, finite_size(value * lower_[j]), finite_size(value * upper_[j])});
  for (const Entry& entry : rows_[row]) {
    const int j = entry.index;
    const Interval before = of(j);
    const Interval implied = activity.implied(entry, sides.lower, sides.upper);
    const double size = largest / std::abs(entry.value);
    double mirrored = -upper_[j];
    const bool rose = raise(lower_[j], upper_[j], implied.lower, size, instance_.integer[j]);
    const bool fell = raise(mirrored, -lower_[j], -implied.upper, size, instance_.integer[j]);
    upper_[j] = 0.0 - mirrored;
    if (rose || fell) changes.push_back({j, before});
  }
}

std::vector<std::pair<int, Interval>> ImpliedRanges::given(int column, double value) {
  if (columns_.size() == 0) columns_ = rows_.transposed(static_cast<int>(lower_.size()));
  std::vector<Change> changes{{column, of(column)}};
  lower_[column] = upper_[column] = value;
  // The shortest rows go first: they link a binary to its variables, and the long ones are shared by all binaries.
  std::set<std::pair<std::size_t, int>> waiting;
  for (std::size_t next = 0, work = 0;;) {
    for (; next < changes.size(); ++next) {
      for (const Entry& entry : columns_[changes[next].column]) waiting.emplace(rows_[entry.index].size(), entry.index);
      work += columns_[changes[next].column].size();
    }
    if (waiting.empty() || (work += waiting.begin()->first) > work_of_a_probe_) break;
    propagate(waiting.extract(waiting.begin()).value().second, changes);
  }
  std::map<int, Interval> tighter;
  for (const Change& change : changes) tighter.emplace(change.column, of(change.column));
  for (; !changes.empty(); changes.pop_back()) {
    lower_[changes.back().column] = changes.back().before.lower;
    upper_[changes.back().column] = changes.back().before.upper;
  }
  return {tighter.begin(), tighter.end()};
}

}  // namespace conifer
