#include "backend/presolve/power_cones.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include "backend/core/invariant.hpp"

namespace conifer {
namespace {

/// Weights that differ by rounding error alone are equal.
constexpr double equal_weights = 1e-15;

void add_mean(ConicProblem& problem, std::span<const Affine> heads, Point weights, const Affine& value);

/// An expression that is at most the mean of some heads, and can reach it.
Affine mean_of(ConicProblem& problem, std::span<const Affine> heads, Point weights) {
  if (heads.size() == 1) return heads[0];
  Affine mean = Affine::variable(problem.add_variable());
  add_mean(problem, heads, weights, mean);
  return mean;
}

/// A weighted geometric mean is L^s R^(1 - s), where L and R are the means of its two halves and s is the left one's
/// share of the weight. For s = 1 / 2, |value| <= sqrt(L R) is a rotated cone.
void add_mean(ConicProblem& problem, std::span<const Affine> heads, Point weights, const Affine& value) {
  invariant(heads.size() >= 2 && heads.size() == weights.size(), "a mean has two heads or more, each with a weight");
  const std::size_t half = heads.size() / 2;
  const double left_weight = std::accumulate(weights.begin(), weights.begin() + static_cast<std::ptrdiff_t>(half), 0.0);
  const double share = left_weight / std::accumulate(weights.begin(), weights.end(), 0.0);
  const Affine left = mean_of(problem, heads.first(half), weights.first(half));
  const Affine right = mean_of(problem, heads.subspan(half), weights.subspan(half));
  if (std::abs(share - 0.5) < equal_weights) {
    problem.add_cone(ConeKind::rotated, {left, 0.5 * right, value});
  } else {
    problem.add_cone(ConeKind::power, {left, right, value}, {share, 1 - share});
  }
}

}  // namespace

ConicProblem split_power_cones(ConicProblem problem) {
  if (std::none_of(problem.cones.begin(), problem.cones.end(),
                   [](const Cone& cone) { return cone.kind == ConeKind::power; }))
    return problem;
  for (auto& [cone, members] : problem.take_cones()) {
    if (cone.kind != ConeKind::power || cone.heads() == 1) {
      problem.add_cone(cone.kind == ConeKind::power ? ConeKind::second_order : cone.kind, std::move(members));
      continue;
    }
    std::vector<Affine> tail(members.begin() + cone.heads(), members.end());
    if (tail.size() > 1) {
      tail.insert(tail.begin(), Affine::variable(problem.add_variable()));
      problem.add_cone(ConeKind::second_order, tail);
    }
    add_mean(problem, std::span(members).first(cone.heads()), cone.weights, tail.empty() ? Affine{} : tail[0]);
  }
  return problem;
}

/// Splitting a problem whose members are its variables shows where each member goes.
std::vector<double> duals_before_split(const ConicProblem& problem, Point split_duals) {
  ConicProblem tracer;
  for (const Cone& cone : problem.cones) {
    std::vector<Affine> members(cone.size);
    for (Affine& member : members) member = Affine::variable(tracer.add_variable());
    tracer.add_cone(cone.kind, std::move(members), cone.weights);
  }
  tracer = split_power_cones(std::move(tracer));
  std::vector<double> duals(tracer.variable_count());
  for (int k = 0; k < tracer.members.size(); ++k) {
    for (const auto [member, factor] : tracer.members[k]) duals[member] += factor * split_duals[k];
  }
  duals.resize(problem.members.size());
  return duals;
}

}  // namespace conifer
