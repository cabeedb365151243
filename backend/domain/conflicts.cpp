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

/// It is loosened by its rounding error, and divided by its largest coefficient.
Proof proof_row(Point reduced_costs, double excess, const ConicProblem& problem, const Domain& node) {
  Proof proof{{}, -excess};
  const auto add = [&](int j) {
    const double cost = reduced_costs[j];
    if (cost == 0) return;
    const double term = cost * (cost > 0 ? node.lower() : node.upper())[j];
    proof.entries.push_back({j, cost});
    proof.side += term + tolerance::rounding * std::abs(term);
  };
  std::vector<bool> is_decided = problem.integer;
  for (const SpecialSet& set : problem.sets) {
    for (const int j : set.columns) is_decided[j] = is_decided[j] || (node.is_fixed(j) && node.lower()[j] == 0);
  }
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (is_decided[j]) add(j);
  }
  double largest = 0;
  for (const Entry& entry : proof.entries) largest = std::max(largest, std::abs(entry.value));
  for (Entry& entry : proof.entries) entry.value /= largest;
  if (largest > 0) proof.side = proof.side / largest + tolerance::rounding;
  return proof;
}

void learn_conflict(Proof proof, std::size_t integer_count, const Domain& global, Domain& node) {
  invariant(global.lower().size() == node.lower().size(), "a conflict is learnt from two domains of one problem");
  const std::size_t longest = free_conflict_length + integer_count / integers_per_conflict_term;
  const auto least = [](const Entry& term, const Domain& domain) {
    return term.value * (term.value > 0 ? domain.lower() : domain.upper())[term.index];
  };
  std::vector<Entry>& terms = proof.entries;
  if (terms.size() > longest) {
    // Of the terms that cost nothing to drop, the large ones can still fix their variables.
    std::ranges::nth_element(
        terms, terms.begin() + static_cast<std::ptrdiff_t>(longest), std::greater(),
        [&](const Entry& term) { return std::pair(least(term, node) - least(term, global), std::abs(term.value)); });
  }
  for (; terms.size() > longest; terms.pop_back()) proof.side -= least(terms.back(), global);
  double activity = 0;
  for (const Entry& term : terms) activity += least(term, node);
  if (!terms.empty() && activity > proof.side && std::isfinite(activity - proof.side))
    node.learn(std::move(terms), proof.side);
}

}  // namespace conifer
