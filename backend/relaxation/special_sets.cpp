#include "backend/relaxation/special_sets.hpp"

#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

bool is_zero(const Domain& domain, int column) { return domain.lower()[column] == 0 && domain.upper()[column] == 0; }

/// Splits at the centre of the weights, so that each child loses some. Nothing if they all fit in one window.
///
/// One child sets the members after the pivot to 0, and the other those before the window that ends just after it.
/// Every window of `order` neighbours is whole in one of them. The child that loses less weight comes first.
std::optional<SetSplit> split_by_weight(const SpecialSet& set, const std::vector<double>& weights) {
  int first = -1;
  int last = -1;
  double total = 0;
  double moment = 0;
  for (int k = 0; k < std::ssize(weights); ++k) {
    if (weights[k] == 0) continue;
    if (first < 0) first = k;
    last = k;
    total += weights[k];
    moment += k * weights[k];
  }
  if (last - first < set.order) return std::nullopt;
  const int pivot =
      std::clamp(static_cast<int>(moment / total + 0.5 * (set.order - 1)), first + set.order - 1, last - 1);
  SetSplit split;
  std::array<double, 2> lost{};
  for (int k = 0; k < std::ssize(weights); ++k) {
    if (k <= pivot && k >= pivot + 2 - set.order) continue;
    const std::size_t child = k > pivot ? 0 : 1;
    for (const bool is_upper : {false, true}) split[child].push_back({set.columns[k], is_upper, 0});
    lost[child] += weights[k];
  }
  if (lost[1] < lost[0]) std::swap(split[0], split[1]);
  return split;
}

}  // namespace

std::optional<SetSplit> split_violated_set(const ConicProblem& problem, const Domain& domain, Point x,
                                           double tolerance) {
  const auto weights_of = [&](const SpecialSet& set) {
    std::vector<double> weights;
    for (const int j : set.columns) weights.push_back(is_zero(domain, j) ? 0 : std::abs(x[j]));
    return weights;
  };
  const SpecialSet* worst = nullptr;
  for (const SpecialSet& set : problem.sets) {
    const double violation = special_set_violation(weights_of(set), set.order);
    if (violation > tolerance) worst = &set;
    tolerance = std::max(tolerance, violation);
  }
  return worst != nullptr ? split_by_weight(*worst, weights_of(*worst)) : std::nullopt;
}

std::optional<SetSplit> split_open_set(const ConicProblem& problem, const Domain& domain) {
  return split_violated_set(problem, domain, std::vector<double>(problem.variable_count(), 1), 0);
}

void pass_decisions(const ConicProblem& problem, std::span<const int> integers, const Domain& domain,
                    Relaxation& relaxation) {
  for (const SpecialSet& set : problem.sets) {
    for (const int j : set.columns) {
      const bool zero = is_zero(domain, j);
      relaxation.set_bounds(j, zero ? 0 : problem.lower[j], zero ? 0 : problem.upper[j]);
    }
  }
  for (const int j : integers) relaxation.set_bounds(j, domain.lower()[j], domain.upper()[j]);
}

ConicProblem with_decided_sets(ConicProblem problem, const Domain& domain) {
  for (const SpecialSet& set : problem.sets) {
    for (const int j : set.columns) {
      if (is_zero(domain, j)) problem.lower[j] = problem.upper[j] = 0;
    }
  }
  return problem;
}

}  // namespace conifer
