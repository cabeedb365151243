#include "backend/relaxation/on_off/readout.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// A binary that is mixed at all is reported at least so far from whole, since a small weight on a far point may carry
/// much of the lead.
constexpr double least_mixture = 1e-4;

/// A norm switches a group by its own count, and leaves the binaries to the rows. Branching should see both, each by
/// its part in the diagonal. Returns by how much that scales the binaries' distance from home.
double scale_of_switch(const OnOffProblem& problem, const ActiveSet& solver, int group) {
  double in_use = 0;
  for (const Share& share : solver.mixture().shares(group))
    in_use += problem.segments[share.segment].lead_at(share.position) != 0 ? share.weight : 0;
  double weights = 0;
  double sum = 0;
  for (int k = 0; k < solver.lagrangian().term_count(); ++k) {
    const SmoothTerm& term = solver.lagrangian().term(k);
    const auto [weight, share] = problem.terms[k].kind == OnOffProblem::Term::Kind::norm
                                     ? term.opinion_on_switch(group)
                                     : std::pair(term.diagonal()[group], in_use);
    weights += solver.factor(k) * weight;
    sum += solver.factor(k) * weight * share;
  }
  return weights > 0 && in_use > 0 ? sum / (weights * in_use) : 1;
}

}  // namespace

bool write_point(const OnOffProblem& problem, const ActiveSet& solver, std::span<double> x) {
  const Mixture& mixture = solver.mixture();
  for (std::size_t slot = 0; slot < problem.slots.size(); ++slot) {
    if (!problem.slots[slot].is_copy) x[problem.slots[slot].column] = mixture.values()[slot];
  }
  bool is_whole = true;
  for (const int g : mixture.movable_groups()) {
    const OnOffProblem::Group& group = problem.groups[g];
    if (const int j = group.integer_column; j >= 0 && std::abs(x[j] - std::round(x[j])) > tolerance::integrality)
      is_whole = false;
    const std::span<const Share> shares = mixture.shares(g);
    unsigned mixed = 0;
    for (const Share& share : shares.subspan(1))
      mixed |= problem.segments[share.segment].mode ^ problem.segments[shares[0].segment].mode;
    if (mixed == 0) continue;
    is_whole = false;
    const double scale = scale_of_switch(problem, solver, g);
    for (int k = 0; k < group.binaries; ++k) {
      const OnOffProblem::Slot& slot = problem.slots[group.first_slot + k];
      if ((mixed >> k & 1U) == 0 || slot.is_copy) continue;
      const double at_home = problem.segments[mixture.home(g).segment].mode >> k & 1U;
      x[slot.column] = std::clamp(at_home + scale * (x[slot.column] - at_home), least_mixture, 1 - least_mixture);
    }
  }
  return is_whole;
}

void write_reduced_costs(const OnOffProblem& problem, const ActiveSet& solver, std::span<double> costs) {
  // A value that no allowed segment has is ruled out, and this says so while products stay finite.
  constexpr double prohibitive = 1e30;
  std::ranges::fill(costs, 0);
  if (!std::isfinite(solver.bound())) return;
  const Point values = solver.segment_values();
  for (const int g : solver.mixture().movable_groups()) {
    const OnOffProblem::Group& group = problem.groups[g];
    for (int k = 0; k < group.binaries; ++k) {
      std::array least{infinity, infinity};
      for (int s = group.first_segment; s < group.first_segment + group.segments; ++s) {
        double& own = least[problem.segments[s].mode >> k & 1U];
        own = std::min(own, values[s]);
      }
      costs[problem.slots[group.first_slot + k].column] += std::clamp(least[1] - least[0], -prohibitive, prohibitive);
    }
  }
}

}  // namespace conifer
