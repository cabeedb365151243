#include "backend/strengthen/switches.hpp"

#include <algorithm>
#include <cmath>

#include "backend/search/domain.hpp"

namespace conifer {
namespace {

/// The one value that is left between two bounds, allowing for the rounding of propagation.
std::optional<double> pinned_value(double lower, double upper) {
  if (!(upper - lower <= 1e-11 * std::max(1.0, std::abs(lower))) || std::isinf(lower)) return std::nullopt;
  return lower <= 1e-11 && upper >= -1e-11 ? 0 : (lower + upper) / 2;
}

}  // namespace

Switches find_switches(const ConicProblem& problem) {
  Switches switches(problem.variable_count());
  std::vector<std::size_t> company(switches.size());
  Domain domain(problem);
  if (!domain.propagate()) return switches;
  const std::size_t root = domain.mark();
  const auto probe = [&](int binary, bool value) {
    domain.undo(root);
    domain.apply({binary, !value, value ? 1.0 : 0.0});
    return domain.propagate();
  };
  const double most_work = 2e7 + 20.0 * static_cast<double>(problem.rows.nonzeros());
  for (int z = 0; z < problem.variable_count(); ++z) {
    if (!problem.is_binary(z)) continue;
    switches[z] = Switch{z, false, 0, {1, 1}};
    for (const bool off : {false, true}) {
      if (domain.work() > most_work || !probe(z, off)) continue;
      std::vector<Entry> pinned;
      for (const int j : domain.changed_since(root)) {
        const auto value = pinned_value(domain.lower()[j], domain.upper()[j]);
        if (value && !problem.is_binary(j)) pinned.push_back({j, *value});
      }
      if (pinned.empty() || !probe(z, !off)) continue;
      for (const auto [j, value] : pinned) {
        // Where both ends of a variable's range are pinned by some binary, zero is the end that is meant.
        const std::size_t rank = pinned.size() + (value == 0 ? 0 : switches.size());
        if (switches[j] && company[j] <= rank) continue;
        switches[j] = Switch{z, off, value, {domain.lower()[j], domain.upper()[j]}};
        company[j] = rank;
      }
    }
  }
  return switches;
}

}  // namespace conifer
