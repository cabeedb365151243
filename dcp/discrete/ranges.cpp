#include "dcp/discrete/ranges.hpp"

#include <utility>
#include "dcp/analysis.hpp"
#include "dcp/conic/activity.hpp"

namespace conifer {
namespace {

/// Takes off what `Activity` adds for rounding, so that a bound of 10 reads 10.
double without_noise(double bound) {
  const double short_decimal = std::round(bound * 1e6) / 1e6;
  return std::abs(bound - short_decimal) <= 1e-12 * std::max(1.0, std::abs(bound)) ? short_decimal + 0.0 : bound;
}

/// Moves a lower bound up, if that gains enough to be worth another round.
bool raise(double& lower, double upper, double implied, bool is_integer) {
  implied = is_integer ? std::ceil(implied - feasibility_tolerance) : without_noise(implied);
  const double width = std::isinf(upper) ? std::max(1.0, std::abs(implied)) : upper - implied;
  // Bounds that cross mean infeasibility, which is for the solver to prove.
  if (!(std::abs(implied) < 1e15 && implied <= upper && implied - lower > 1e-3 * width)) return false;
  lower = implied;
  return true;
}

}  // namespace

std::vector<Interval> implied_ranges(const Instance& instance) {
  constexpr int most_rounds = 20;
  std::vector<double> lower;
  std::vector<double> upper;
  for (const Interval range : variable_ranges(instance)) {
    lower.push_back(range.lower);
    upper.push_back(range.upper);
  }
  std::vector<Entry> entries;
  bool moved = true;
  for (int round = 0; round < most_rounds && std::exchange(moved, false); ++round) {
    for (const Row& row : instance.rows) {
      if (!instance.graph->is_affine(row.body)) continue;
      entries.clear();
      for (const Term& term : instance.graph->operands(row.body))
        entries.push_back({static_cast<int>(term.ref.index()), term.coefficient});
      const Activity activity(entries, lower, upper);
      for (const Entry& entry : entries) {
        const int j = entry.index;
        const Interval implied = activity.implied(entry, row.lower, row.upper);
        double mirrored = -upper[j];
        moved = raise(lower[j], upper[j], implied.lower, instance.integer[j]) || moved;
        moved = raise(mirrored, -lower[j], -implied.upper, instance.integer[j]) || moved;
        upper[j] = 0.0 - mirrored;
      }
    }
  }
  std::vector<Interval> ranges;
  for (std::size_t j = 0; j < lower.size(); ++j) ranges.push_back({lower[j], upper[j]});
  return ranges;
}

}  // namespace conifer
