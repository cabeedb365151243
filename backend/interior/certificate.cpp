#include "backend/interior/certificate.hpp"

#include <algorithm>
#include <cmath>

#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

using Claim = ConicResult::Kind;

/// The least of the Lagrangian over the variables' bounds.
struct Lagrangian {
  double bound = 0;
  double unpaid = 0;  ///< The largest reduced cost that points to a missing bound.
};

/// A reduced cost that is only a residual is charged for twice the variable's size, where that costs less than its
/// bound.
Lagrangian lagrangian(const ConicProblem& problem, ConicResult& result, double sense) {
  Lagrangian total{sense * problem.offset};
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
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (costs[j] == 0) continue;
    const double side = costs[j] > 0 ? problem.lower[j] : problem.upper[j];
    const double x = sense != 0 ? result.x[j] : 0;
    const bool is_far = sense != 0 ? std::abs(side) > 1e3 * std::max(1.0, std::abs(x)) : std::isinf(side);
    total.bound += is_far ? costs[j] * x - std::abs(costs[j] * x) : costs[j] * side;
    if (is_far) total.unpaid = std::max(total.unpaid, std::abs(costs[j]));
  }
  return total;
}

bool proves_optimum(const ConicProblem& problem, ConicResult& result) {
  const double sense = problem.maximize ? -1 : 1;
  const Lagrangian dual = lagrangian(problem, result, sense);
  const double size = std::max({1.0, largest_magnitude(problem.cost), largest_magnitude(result.row_duals),
                                largest_magnitude(result.member_duals)});
  for (int j = 0; j < problem.variable_count(); ++j)
    result.x[j] = std::max(problem.lower[j], std::min(result.x[j], problem.upper[j]));
  if (result.kind != Claim::optimal || !(dual.unpaid <= 1e-6 * size) || !std::isfinite(dual.bound)) return false;
  result.bound = dual.bound;
  const double value = sense * problem.objective(result.x);
  return max_violation(problem, result.x, false) <= feasibility_tolerance &&
         std::abs(value - dual.bound) <= 1e-5 * std::max(1.0, std::abs(value));
}

bool proves_infeasibility(const ConicProblem& problem, ConicResult& result) {
  const Lagrangian dual = lagrangian(problem, result, 0);
  if (!(dual.bound > 0)) return false;
  for (auto* duals : {&result.row_duals, &result.member_duals}) {
    for (double& value : *duals) value /= dual.bound;
  }
  return dual.unpaid <= 1e-6 * dual.bound;
}

bool proves_ray(const ConicProblem& problem, ConicResult& result) {
  ConicProblem recession = problem;
  for (auto* sides :
       {&recession.lower, &recession.upper, &recession.row_lower, &recession.row_upper, &recession.member_constant}) {
    for (double& side : *sides) side = std::isinf(side) ? side : 0;
  }
  const double gain = (problem.maximize ? 1 : -1) * (problem.objective(result.x) - problem.offset);
  for (double& step : result.x) step /= gain;
  return gain > 0 && max_violation(recession, result.x, false) <= feasibility_tolerance;
}

}  // namespace

void certify(const ConicProblem& problem, ConicResult& result) {
  if (result.x.size() != problem.cost.size()) return;
  const bool holds = result.kind == Claim::infeasible  ? proves_infeasibility(problem, result)
                     : result.kind == Claim::unbounded ? proves_ray(problem, result)
                                                       : proves_optimum(problem, result);
  if (holds) return;
  result.kind = Claim::unknown;
  result.bound = -infinity;
}

}  // namespace conifer
