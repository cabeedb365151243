#include "backend/interior/certificate.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

using Finding = ConicResult::Kind;

/// A reduced cost is a residual only below this share of its terms, and below this share of the largest multiplier.
/// Columns that are nearly dependent could hide more, so a problem in which they are found goes to the LP instead.
constexpr double largest_residual = 1e-5;
constexpr double largest_unpaid = 1e-7;

/// A bound beyond this multiple of its variable would magnify a residual.
constexpr double far_multiple = 1e3;
/// A multiplier whose terms are below this share of the largest may be one that the iterations have not yet taken to 0.
constexpr double negligible_multiplier = 1e-6;
/// An optimum's bound must come within this share of its point's value, or of 1.
constexpr double largest_certified_gap = 1e-5;

/// The least of the Lagrangian over the variables' bounds.
struct DualValue {
  double bound = 0;
  double unpaid = 0;  ///< The largest reduced cost that points to a missing bound.
};

/// The largest term that each multiplier adds to a reduced cost.
std::vector<double> weights_of(const SparseRows& rows, Point duals) {
  std::vector<double> weights(rows.size());
  for (int i = 0; i < rows.size(); ++i) {
    for (const Entry& entry : rows[i]) weights[i] = std::max(weights[i], std::abs(duals[i] * entry.value));
  }
  return weights;
}

/// A head's multiplier, however small, keeps those of the members under it in the dual cone. So it weighs as they do.
void weigh_heads(const Cone& cone, std::span<double> weights) {
  if (cone.kind == ConeKind::semidefinite) {
    for (int i = 0; i < cone.order(); ++i) {
      double& head = weights[triangle_index(i, i)];
      for (int j = 0; j < cone.order(); ++j) head = std::max(head, weights[triangle_index(i, j)]);
    }
    return;
  }
  const int heads = cone.bounds_a_norm() ? cone.heads() : 1;
  const double tail = largest_magnitude(weights.subspan(heads));
  for (double& head : weights.first(heads)) head = std::max(head, tail);
}

/// The terms that make up a reduced cost.
struct Terms {
  double negligible = 0;  ///< The sum of those whose multipliers weigh next to nothing.
  double size = 0;        ///< Of the others, with room for the rounding error of that sum.

  /// A tiny term that nothing cancels is no residual, since its variable may be huge.
  [[nodiscard]] bool leave_a_residual(double cost) const {
    return std::abs(cost) - std::max(0.0, cost > 0 ? negligible : -negligible) <= largest_residual * size;
  }
};

std::vector<Terms> terms_of_costs(const ConicProblem& problem, const ConicResult& result, double sense) {
  const std::vector<double> row_weights = weights_of(problem.rows, result.row_duals);
  std::vector<double> member_weights = weights_of(problem.members, result.member_duals);
  const double noise =
      negligible_multiplier * std::max({std::abs(sense) * largest_magnitude(problem.cost),
                                        largest_magnitude(row_weights), largest_magnitude(member_weights)});
  // A multiplier whose member counts in the objective is not negligible, however small the member's coefficients are.
  for (int k = 0; k < problem.members.size() && sense != 0; ++k) {
    const double value = dot(problem.members[k], result.x) + problem.member_constant[k];
    member_weights[k] = std::max(member_weights[k], std::abs(result.member_duals[k] * value));
  }
  for (const Cone& cone : problem.cones) weigh_heads(cone, std::span(member_weights).subspan(cone.first, cone.size));
  std::vector<Terms> terms;
  for (const double cost : problem.cost) terms.push_back({.size = std::abs(sense * cost)});
  const auto add = [&](const SparseRows& rows, Point duals, Point weights) {
    for (int i = 0; i < rows.size(); ++i) {
      for (const auto [j, value] : rows[i]) {
        const bool is_negligible = weights[i] <= noise;
        terms[j].size += (is_negligible ? tolerance::rounding : 1) * std::abs(duals[i] * value);
        if (is_negligible) terms[j].negligible -= duals[i] * value;
      }
    }
  };
  add(problem.rows, result.row_duals, row_weights);
  add(problem.members, result.member_duals, member_weights);
  return terms;
}

/// With the multipliers y of the rows A x, and z of the members M x + m, the reduced costs are d = c - A'y - M'z. Since
/// z is in the dual cones, every feasible point has
///
///     c·x >= sum y_i side_i - z·m + sum d_j bound_j,
///
/// where the sign of each multiplier selects its side or its bound. With `sense` 0 there are no costs, and a positive
/// sum is a contradiction. A reduced cost that is only a residual, and selects a bound that is far or missing, is
/// charged d x - |d x| instead, as if its variable could move by its own size.
DualValue lagrangian(const ConicProblem& problem, ConicResult& result, double sense) {
  DualValue total{sense * problem.offset};
  std::vector<double>& costs = result.reduced_costs = problem.cost;
  for (double& cost : costs) cost *= sense;
  const auto subtract = [&](Entries entries, double dual, double side) {
    for (const Entry& entry : entries) costs[entry.index] -= dual * entry.value;
    total.bound += dual * side;
  };
  for (int i = 0; i < problem.rows.size(); ++i) {
    const double dual = result.row_duals[i];
    if (dual != 0) subtract(problem.rows[i], dual, dual > 0 ? problem.row_lower[i] : problem.row_upper[i]);
  }
  for (int k = 0; k < problem.members.size(); ++k)
    subtract(problem.members[k], result.member_duals[k], -problem.member_constant[k]);
  const std::vector<Terms> terms = terms_of_costs(problem, result, sense);
  bool drops_negligible = false;
  bool needs_negligible = false;
  for (int j = 0; j < problem.variable_count(); ++j) {
    const double x = sense != 0 ? result.x[j] : 0;
    const auto side_of = [&](double cost) { return cost > 0 ? problem.lower[j] : problem.upper[j]; };
    const auto points_far = [&](double cost) {
      return sense != 0 ? std::abs(side_of(cost)) > far_multiple * std::max(1.0, std::abs(x))
                        : std::isinf(side_of(cost));
    };
    const auto is_large = [&](double cost) { return std::abs(cost) > largest_residual * terms[j].size; };
    // The reduced cost without the negligible multipliers. If most of the variable's own cost is then left unpaid,
    // those multipliers were what paid it.
    const double cleaned = costs[j] - terms[j].negligible;
    const bool is_driven = std::abs(cleaned) > std::abs(problem.cost[j]) / 2 && cleaned * sense * problem.cost[j] > 0;
    needs_negligible = needs_negligible || (is_driven && points_far(cleaned) && is_large(cleaned));
    if (costs[j] == 0) continue;
    const bool is_excused = points_far(costs[j]) && terms[j].leave_a_residual(costs[j]);
    total.bound += is_excused ? costs[j] * x - std::abs(costs[j] * x) : costs[j] * side_of(costs[j]);
    if (is_excused) total.unpaid = std::max(total.unpaid, std::abs(costs[j]));
    drops_negligible = drops_negligible || (is_excused && is_large(costs[j]));
  }
  // A multiplier cannot be nothing for one variable, and pay the tiny cost of another that may be huge.
  if (drops_negligible && needs_negligible) total.bound = -infinity;
  return total;
}

/// The bound must be proved, and the point must be feasible and come near it.
bool proves_optimum(const ConicProblem& problem, ConicResult& result) {
  const double sense = problem.maximize ? -1 : 1;
  const DualValue dual = lagrangian(problem, result, sense);
  const double size = std::max({1.0, largest_magnitude(problem.cost), largest_magnitude(result.row_duals),
                                largest_magnitude(result.member_duals)});
  for (int j = 0; j < problem.variable_count(); ++j)
    result.x[j] = std::max(problem.lower[j], std::min(result.x[j], problem.upper[j]));
  if (result.kind != Finding::optimal || !(dual.unpaid <= largest_unpaid * size) || !std::isfinite(dual.bound))
    return false;
  result.bound = dual.bound;
  const double value = sense * problem.objective(result.x);
  // The point only has to show that the bound is tight. To become an answer, it must pass the incumbent's stricter
  // check.
  const std::vector<double> least_scales(problem.rows.size() + problem.members.size(), 1);
  return violation_of_terms(problem, result.x, least_scales) <= feasibility_tolerance &&
         std::abs(value - dual.bound) <= largest_certified_gap * std::max(1.0, std::abs(value));
}

/// The multipliers must give 0 >= a positive number, which they are scaled to make 1.
bool proves_infeasibility(const ConicProblem& problem, ConicResult& result) {
  const DualValue dual = lagrangian(problem, result, 0);
  if (!(dual.bound > 0)) return false;
  for (auto* duals : {&result.row_duals, &result.member_duals}) {
    for (double& value : *duals) value /= dual.bound;
  }
  return dual.unpaid <= largest_unpaid * dual.bound;
}

/// A ray is a point of the problem with all finite sides and constants set to 0.
ConicProblem recession_of(ConicProblem problem) {
  for (auto* sides :
       {&problem.lower, &problem.upper, &problem.row_lower, &problem.row_upper, &problem.member_constant}) {
    for (double& side : *sides) side = std::isinf(side) ? side : 0;
  }
  return problem;
}

/// It is scaled to gain 1.
bool proves_ray(const ConicProblem& problem, ConicResult& result) {
  const double gain = (problem.maximize ? 1 : -1) * (problem.objective(result.x) - problem.offset);
  for (double& step : result.x) step /= gain;
  return gain > 0 && max_violation(recession_of(problem), result.x, false) <= feasibility_tolerance;
}

}  // namespace

bool is_inner_ray(const ConicProblem& problem, Point ray) {
  // Of a matrix's largest term, which is far more than the rounding error of its eigenvalues.
  constexpr double least_margin = 1e-9;
  ConicProblem recession = recession_of(problem);
  for (const Cone& cone : problem.cones) {
    if (cone.kind != ConeKind::semidefinite) return false;
    double largest = 0;
    for (int k = cone.first; k < cone.first + cone.size; ++k) {
      for (const auto [j, value] : problem.members[k]) largest = std::max(largest, std::abs(value * ray[j]));
    }
    for (int i = 0; i < cone.order(); ++i)
      recession.member_constant[cone.first + triangle_index(i, i)] = -least_margin * largest;
  }
  return max_violation(recession, ray, false) <= 0;
}

void certify(const ConicProblem& problem, ConicResult& result) {
  if (result.x.size() != problem.cost.size()) return;
  invariant(
      std::ssize(result.row_duals) == problem.rows.size() && std::ssize(result.member_duals) == problem.members.size(),
      "an iterate has a multiplier for each row and each member");
  const bool holds = result.kind == Finding::infeasible  ? proves_infeasibility(problem, result)
                     : result.kind == Finding::unbounded ? proves_ray(problem, result)
                                                         : proves_optimum(problem, result);
  if (holds) return;
  result.kind = Finding::unknown;
  result.bound = -infinity;
}

}  // namespace conifer
