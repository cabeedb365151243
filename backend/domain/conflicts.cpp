#include "backend/domain/conflicts.hpp"

#include <algorithm>
#include <cmath>
#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// A long row seldom propagates. A conflict has at most so many terms, and one more for every few integers.
constexpr std::size_t free_conflict_length = 15;
constexpr std::size_t integers_per_conflict_term = 10;

}  // namespace

void learn_conflict(Point reduced_costs, double excess, std::span<const int> integers, const Domain& global,
                    Domain& node) {
  invariant(global.lower().size() == node.lower().size(), "a conflict is learnt from two domains of one problem");
  const std::size_t longest = free_conflict_length + integers.size() / integers_per_conflict_term;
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
  while (terms.size() > longest) {
    excess -= terms.back().loss;
    terms.pop_back();
  }
  if (terms.empty() || !(excess > 0) || std::isinf(excess)) return;
  // The row is  sum d x <= sum d b - excess,  loosened by its rounding error and divided by its largest coefficient.
  double largest = 0;
  for (const Term& term : terms) largest = std::max(largest, std::abs(term.entry.value));
  std::vector<Entry> row;
  double side = -excess;
  for (const Term& term : terms) {
    row.push_back({term.entry.index, term.entry.value / largest});
    side += term.entry.value * term.bound + tolerance::rounding * std::abs(term.entry.value * term.bound);
  }
  node.learn(std::move(row), side / largest);
}

}  // namespace conifer
