#include "backend/strengthen/switches.hpp"

#include <algorithm>
#include <cmath>

#include "backend/domain/prober.hpp"

namespace conifer {
namespace {

/// The one value that is left between two bounds, allowing for the rounding of propagation.
std::optional<double> pinned_value(double lower, double upper) {
  constexpr double slack = 1e-11;
  if (!(upper - lower <= slack * std::max(1.0, std::abs(lower))) || std::isinf(lower)) return std::nullopt;
  return lower <= slack && upper >= -slack ? 0 : (lower + upper) / 2;
}

}  // namespace

Switches find_switches(const ConicProblem& problem, Budget& budget) {
  Switches switches(problem.variable_count());
  std::vector<std::size_t> company(switches.size());
  Domain domain(problem, budget, false);
  if (!domain.propagate()) return switches;
  Prober prober(domain);
  const double deadline = budget.work() + 2e5 + 0.2 * static_cast<double>(problem.rows.nonzeros());
  for (int z = 0; z < problem.variable_count(); ++z) {
    if (!problem.is_binary(z)) continue;
    switches[z] = Switch{z, false, 0, {1, 1}};
    if (budget.work() > deadline || prober.probe(z) != std::array{true, true}) continue;
    for (const int off : {0, 1}) {
      std::vector<std::pair<int, Switch>> pinned;
      for (const auto& [j, ranges] : prober.effects()) {
        const std::optional<double> value = pinned_value(ranges[off].lower, ranges[off].upper);
        if (value && !problem.is_binary(j)) pinned.emplace_back(j, Switch{z, off == 1, *value, ranges[1 - off]});
      }
      for (const auto& [j, found] : pinned) {
        // Where both ends of a variable's range are pinned by some binary, zero is the end that is meant.
        const std::size_t rank = pinned.size() + (found.rest == 0 ? 0 : switches.size());
        if (switches[j] && company[j] <= rank) continue;
        switches[j] = found;
        company[j] = rank;
      }
    }
  }
  return switches;
}

}  // namespace conifer
