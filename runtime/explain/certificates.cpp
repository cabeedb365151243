#include "runtime/explain/certificates.hpp"

#include <algorithm>
#include <cmath>

#include "backend/driver/solve.hpp"
#include "backend/interior/interior_point.hpp"
#include "backend/presolve/power_cones.hpp"

namespace conifer {
namespace {

/// Entries of a certificate below this share of the largest are the solver's error: at a vertex, and at an interior
/// point.
constexpr double vertex_noise = 1e-10;
constexpr double interior_noise = 1e-6;

double largest_entry(Entries entries) {
  double largest = 0;
  for (const Entry& entry : entries) largest = std::max(largest, std::abs(entry.value));
  return largest;
}

/// The directions in which the problem's points can go for ever.
ConicProblem recession_cone(ConicProblem problem) {
  problem.relax();
  for (std::vector<double>* ends : {&problem.lower, &problem.upper, &problem.row_lower, &problem.row_upper}) {
    for (double& end : *ends) end = std::isinf(end) ? end : 0;
  }
  std::ranges::fill(problem.member_constant, 0);
  problem.offset = 0;
  return problem;
}

/// Among the directions that gain at least 1, the one with the least sum of sizes.
ConicProblem shortest_ray_problem(const ConicProblem& problem, std::size_t own_variables) {
  ConicProblem rays = recession_cone(problem);
  Affine gain;
  for (int j = 0; j < problem.variable_count(); ++j)
    gain.add(Affine::variable(j), (problem.maximize ? 1 : -1) * std::exchange(rays.cost[j], 0));
  rays.add_row(gain, 1, infinity);
  rays.maximize = false;
  for (int j = 0; std::cmp_less(j, own_variables); ++j) {
    if (rays.lower[j] == 0 || rays.upper[j] == 0) {
      rays.cost[j] = rays.lower[j] == 0 ? 1 : -1;
      continue;
    }
    const Affine size = Affine::variable(rays.add_variable(0));
    rays.cost.back() = 1;
    for (const double sign : {1, -1}) rays.add_row(size + sign * Affine::variable(j), 0, infinity);
  }
  return rays;
}

}  // namespace

std::vector<Demand> least_linear_conflict(const ConicProblem& problem, const Settings& settings, const Hooks& hooks) {
  ConicProblem alternative;
  std::vector<Affine> balances(problem.variable_count());
  Affine sides;
  std::vector<std::pair<Demand, double>> meanings;
  // Bounds cost nothing, so that the conflict has few rows.
  const auto add = [&](Demand demand, Entries entries, double sign, double side) {
    if (std::isinf(side)) return;
    const int y = alternative.add_variable(0);
    const double size = entries.empty() ? std::abs(side) : largest_entry(entries);
    alternative.cost[y] = demand.kind == Demand::Kind::row ? size : 0;
    meanings.emplace_back(demand, size);
    sides.terms.push_back({y, sign * side});
    for (const auto [j, value] : entries) balances[j].terms.push_back({y, sign * value});
  };
  for (int i = 0; i < problem.rows.size(); ++i) {
    add({Demand::Kind::row, i}, problem.rows[i], 1, problem.row_lower[i]);
    add({Demand::Kind::row, i}, problem.rows[i], -1, problem.row_upper[i]);
  }
  for (int j = 0; j < problem.variable_count(); ++j) {
    add({Demand::Kind::lower_bound, j}, std::array{Entry{j, 1}}, 1, problem.lower[j]);
    add({Demand::Kind::upper_bound, j}, std::array{Entry{j, 1}}, -1, problem.upper[j]);
  }
  for (Affine& balance : balances) alternative.add_row(std::move(balance), 0, 0);
  alternative.add_row(std::move(sides), 1, 1);
  std::vector<double> weights = solve(alternative, settings, hooks).x;
  for (std::size_t k = 0; k < weights.size(); ++k) weights[k] *= meanings[k].second;
  const double noise = vertex_noise * largest_magnitude(weights);
  std::vector<Demand> demands;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    if (weights[k] > noise && (demands.empty() || demands.back() != meanings[k].first))
      demands.push_back(meanings[k].first);
  }
  return demands;
}

Solution least_violation(ConicProblem problem, std::size_t soft_rows, const Settings& settings, const Hooks& hooks) {
  std::ranges::fill(problem.cost, 0);
  problem.offset = 0;
  problem.maximize = false;
  const SparseRows rows = std::exchange(problem.rows, {});
  for (int i = 0; i < rows.size(); ++i) {
    std::vector<Entry> entries(rows[i].begin(), rows[i].end());
    for (const double sign : {1, -1}) {
      if (std::cmp_greater_equal(i, soft_rows) || std::isinf(sign > 0 ? problem.row_lower[i] : problem.row_upper[i]))
        continue;
      entries.push_back({problem.add_variable(0), sign});
      problem.cost.back() = 1;
    }
    problem.rows.append(entries);
  }
  return solve(problem, settings, hooks);
}

/// A cone's directions often have no interior. Then the interior-point method's own ray must do.
std::vector<double> sparse_ray(const ConicProblem& problem, std::size_t own_variables, const Settings& settings,
                               const Hooks& hooks) {
  std::vector<double> ray = solve(shortest_ray_problem(problem, own_variables), settings, hooks).x;
  if (ray.empty() && !problem.cones.empty()) {
    Budget budget(settings.deadline, hooks.interrupt);
    ConicResult result = solve_conic(split_power_cones(problem), budget);
    if (result.kind == ConicResult::Kind::unbounded) ray = std::move(result.x);
  }
  ray.resize(std::min(ray.size(), own_variables));
  const double largest = largest_magnitude(ray);
  if (largest == 0) return {};
  for (double& step : ray)
    step = std::abs(step) > (problem.cones.empty() ? vertex_noise : interior_noise) * largest ? step / largest : 0;
  return ray;
}

}  // namespace conifer
