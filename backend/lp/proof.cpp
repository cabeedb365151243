#include "backend/lp/proof.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"
#include "dcp/conic/accurate_sum.hpp"

namespace conifer {
namespace {

/// A sum below this share of its terms' magnitudes is their rounding error, after a solve with a basis.
constexpr double solve_noise = 1e-12;
/// A multiplier whose terms are below this share of the largest may be nothing but noise.
constexpr double negligible_dual = 1e-11;
/// A step of a ray below this share of the largest is noise.
constexpr double negligible_step = 1e-13;
/// A bound beyond this would magnify the rounding error of a reduced cost.
constexpr double magnifying_bound = 1e3;

}  // namespace

void DualProof::clear() {
  duals.assign(data_.row_count(), 0);
  reduced_costs.assign(data_.column_count(), 0);
}

/// Returns whether there were any.
bool DualProof::drop_negligible_duals(Point scales) {
  std::vector<double> weights(data_.row_count());
  for (int i = 0; i < data_.row_count(); ++i) {
    for (const Entry& entry : duals[i] != 0 ? Entries(data_.rows[i]->entries) : Entries())
      weights[i] = std::max(weights[i], std::abs(duals[i] * entry.value) * scales[entry.index]);
  }
  const double noise = negligible_dual * largest_magnitude(weights);
  bool dropped = false;
  for (int i = 0; i < data_.row_count(); ++i) {
    if (weights[i] > noise || duals[i] == 0) continue;
    duals[i] = 0;
    dropped = true;
  }
  return dropped;
}

/// The better of the bounds with and without the negligible multipliers. Each counts in full or not at all: under a big
/// M, one that seems negligible for one column is not for another.
double DualProof::best_bound(bool with_costs, Point near, Point scales) {
  const double whole = lagrangian(with_costs, near);
  bool rests_far = false;
  for (int j = 0; j < data_.column_count() && !rests_far; ++j) {
    const double side = reduced_costs[j] > 0 ? data_.lower[j] : data_.upper[j];
    rests_far = reduced_costs[j] != 0 && std::abs(side) > magnifying_bound;
  }
  if (!rests_far) return whole;
  std::vector<double> all = duals;
  const bool has_dropped = drop_negligible_duals(scales);
  if (!has_dropped) return whole;
  const double clean = lagrangian(with_costs, near);
  if (clean >= whole) return clean;
  duals = std::move(all);
  return lagrangian(with_costs, near);
}

/// With the reduced costs d = c - A'y, every feasible point has
///
///     c·x >= sum y_i (the lower side if y_i > 0, else the upper) + sum d_j (the lower bound if d_j > 0, else the
///     upper).
///
/// Any y will do, so a multiplier that selects a missing side is set to 0. With c = 0, a positive sum is a
/// contradiction.
double DualProof::lagrangian(bool with_costs, Point near) {
  invariant(std::ssize(duals) == data_.row_count(), "a proof has one multiplier for each row");
  AccurateSum bound(with_costs ? data_.offset : 0);
  double size = 0;
  magnitudes_.resize(data_.column_count());
  for (int j = 0; j < data_.column_count(); ++j) {
    reduced_costs[j] = with_costs ? data_.cost[j] : 0;
    magnitudes_[j] = std::abs(reduced_costs[j]);
  }
  for (int i = 0; i < data_.row_count(); ++i) {
    if (duals[i] == 0) continue;
    const double side = duals[i] > 0 ? data_.shown_sides(i).lower : data_.shown_sides(i).upper;
    if (std::isinf(side)) {
      duals[i] = 0;
      continue;
    }
    bound.add(duals[i] * side);
    size += std::abs(duals[i] * side);
    for (const Entry& entry : data_.rows[i]->entries) {
      reduced_costs[entry.index] -= duals[i] * entry.value;
      magnitudes_[entry.index] += std::abs(duals[i] * entry.value);
    }
  }
  for (int j = 0; j < data_.column_count(); ++j) {
    const double cost = reduced_costs[j];
    if (cost == 0) continue;
    const double side = cost > 0 ? data_.lower[j] : data_.upper[j];
    // The reduced cost of a basic column is 0 but for rounding. That of another may be tiny and real.
    const bool is_nonbasic = near[j] == 0 || near[j] == data_.lower[j] || near[j] == data_.upper[j];
    const bool is_doubtful = with_costs && is_nonbasic && std::abs(side) > magnifying_bound;
    const bool is_noise = std::abs(cost) <= (is_doubtful ? tolerance::noise : solve_noise) * magnitudes_[j];
    // Noise counts at the column's own value, not at a far bound that would magnify it.
    const bool is_implied = !is_noise && std::isinf(side) && !data_.implied.empty();
    const double end = !is_implied ? side : cost > 0 ? data_.implied[j].lower : data_.implied[j].upper;
    const double term = cost * (is_noise && std::abs(side) > magnifying_bound ? near[j] : end);
    // Where all real terms are 0, noise alone would make a contradiction, so there it only counts against one.
    bound.add(is_noise && !with_costs ? -std::abs(term) : term);
    size += is_noise ? 0 : std::abs(term);
    if (is_noise || is_implied) reduced_costs[j] = 0;
  }
  const double value = bound.value() - (with_costs ? 0 : solve_noise * size);
  return std::isnan(value) || value == infinity ? -infinity : value;
}

/// A ray r has c·r < 0, and moves neither a variable nor a row towards a finite end.
bool proves_ray(const LpData& data, Point scales, std::vector<double>& ray) {
  if (ray.empty()) return false;
  const double slope = std::inner_product(data.cost.begin(), data.cost.end(), ray.begin(), 0.0);
  double largest = 0;
  for (int j = 0; j < data.column_count(); ++j) largest = std::max(largest, std::abs(ray[j]) / scales[j]);
  std::vector<Entry> costs;
  for (int j = 0; j < data.column_count(); ++j) {
    double& step = ray[j];
    step = std::abs(step) / scales[j] < negligible_step * largest ? 0 : std::copysign(1 / largest, -slope) * step;
    if (std::isfinite(step > 0 ? data.shown_bounds(j).upper : data.shown_bounds(j).lower)) step = 0;
    costs.push_back({j, data.cost[j]});
  }
  const auto change_of = [&](Entries form) {
    double size = 0;
    for (const Entry& entry : form) size += std::abs(entry.value * ray[entry.index]);
    const double change = dot(form, ray);
    return std::abs(change) <= solve_noise * size ? 0 : change;
  };
  for (int i = 0; i < data.row_count(); ++i) {
    const double change = change_of(data.rows[i]->entries);
    if (change != 0 && !std::isinf(change > 0 ? data.shown_sides(i).upper : data.shown_sides(i).lower)) return false;
  }
  return change_of(costs) < 0;
}

bool is_accurate(const LpData& data, Point x) {
  std::vector<double> inside(data.column_count());
  for (int j = 0; j < data.column_count(); ++j)
    inside[j] = std::clamp(x[j], data.shown_bounds(j).lower, data.shown_bounds(j).upper);
  for (int i = 0; i < data.row_count(); ++i) {
    if (!data.rows[i]->is_in_units) continue;
    double size = 0;
    for (const Entry& entry : data.rows[i]->entries) size += std::abs(entry.value * inside[entry.index]);
    const double value = accurate_value(data.rows[i]->entries, 0, inside);
    const double excess = std::max(data.shown_sides(i).lower - value, value - data.shown_sides(i).upper);
    if (excess > tolerance::accurate + tolerance::noise * size) return false;
  }
  return true;
}

}  // namespace conifer
