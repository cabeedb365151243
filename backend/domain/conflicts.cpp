#include "backend/domain/conflicts.hpp"

#include <algorithm>
#include <cmath>

namespace conifer {

void learn_conflict(Point reduced_costs, double excess, std::span<const int> integers, const Domain& global,
                    Domain& node) {
  const std::size_t longest = 15 + integers.size() / 10;
  struct Term {
    Entry entry;
    double bound;  ///< At the node.
    double loss;   ///< Of the excess, if the term is dropped.
  };
  std::vector<Term> terms;
  for (const int j : integers) {
    const double cost = reduced_costs[j];
    if (cost == 0) continue;
    const double bound = (cost > 0 ? node.lower() : node.upper())[j];
    terms.push_back({{j, cost}, bound, cost * (bound - (cost > 0 ? global.lower() : global.upper())[j])});
  }
  // Of the terms that cost nothing to drop, the large ones can still fix their variables.
  std::ranges::sort(terms, std::greater(),
                    [](const Term& term) { return std::pair(term.loss, std::abs(term.entry.value)); });
  for (; terms.size() > longest; terms.pop_back()) excess -= terms.back().loss;
  if (terms.empty() || !(excess > 0) || std::isinf(excess)) return;
  double largest = 0;
  for (const Term& term : terms) largest = std::max(largest, std::abs(term.entry.value));
  std::vector<Entry> row;
  double side = -excess;
  for (const Term& term : terms) {
    row.push_back({term.entry.index, term.entry.value / largest});
    side += term.entry.value * term.bound + 1e-9 * std::abs(term.entry.value * term.bound);
  }
  node.learn(std::move(row), side / largest);
}

}  // namespace conifer
