#include "backend/core/incumbent.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/divisor.hpp"
#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// Rounds the integers, and moves each value into its bounds.
void snap(const ConicProblem& problem, std::vector<double>& x) {
  for (int j = 0; j < problem.variable_count(); ++j) {
    x[j] = (problem.integer[j] ? std::round(x[j]) : std::max(problem.lower[j], std::min(x[j], problem.upper[j]))) + 0.0;
  }
}

/// A point cannot buy a wider gap by being large: a continuous variable counts for at most so many units.
constexpr double most_units_in_a_gap = 1e3;

/// What the gap comes to where the objective's terms cancel.
double least_gap_at(const ConicProblem& problem, Point x, double typical_term) {
  double uncertain = typical_term;
  double all = std::abs(problem.offset);
  for (int j = 0; j < problem.variable_count(); ++j) {
    all += std::abs(problem.cost[j] * x[j]);
    if (!problem.integer[j]) uncertain += std::abs(problem.cost[j]) * std::min(std::abs(x[j]), most_units_in_a_gap);
  }
  return tolerance::least_gap * uncertain + tolerance::noise * all;
}

}  // namespace

Incumbent::Incumbent(const ConicProblem& original, const Settings& settings, const Hooks& hooks)
    : original_(&original),
      settings_(&settings),
      hooks_(&hooks),
      transformed_(&original),
      least_gap_(tolerance::least_gap * settings.objective_size) {}

void Incumbent::view_through(const ConicProblem& transformed, Restore restore, std::vector<double> point) {
  transformed_ = &transformed;
  restore_ = std::move(restore);
  viewed_ = std::move(point);
  std::vector<Entry> costs;
  for (int j = 0; j < transformed.variable_count(); ++j) {
    if (transformed.cost[j] != 0) costs.push_back({j, transformed.cost[j]});
  }
  const bool discrete =
      std::all_of(costs.begin(), costs.end(), [&](const Entry& e) { return transformed.integer[e.index]; });
  step_ = discrete ? common_divisor(costs) : 0;
  offset_ = transformed.offset;
  update_cutoff();
}

std::vector<double> Incumbent::rounded_original(Point point) const {
  std::vector<double> x(point.begin(), point.begin() + transformed_->variable_count());
  snap(*transformed_, x);
  if (restore_) x = restore_(x);
  snap(*original_, x);
  for (const SpecialSet& set : original_->sets) {
    std::vector<double> values;
    for (const int j : set.columns) values.push_back(x[j]);
    const std::size_t first = heaviest_window(values, set.order);
    for (std::size_t k = 0; k < set.columns.size(); ++k) {
      if (k < first || k >= first + set.order) x[set.columns[k]] = 0;
    }
  }
  return x;
}

bool Incumbent::survives_rounding(Point point) const {
  return max_violation(*original_, rounded_original(point)) <= feasibility_tolerance;
}

bool Incumbent::offer(Point point, double tolerance) {
  std::vector<double> x = rounded_original(point);
  const double violation = max_violation(*original_, x);
  if (violation > tolerance) return false;
  if (checker_) {
    const bool may_matter = settings_->pool > 0 || (original_->maximize ? -1 : 1) * original_->objective(x) < value_;
    return !may_matter || checker_(point.first(transformed_->variable_count()), tolerance);
  }
  const std::optional<double> objective = hooks_->appraise ? hooks_->appraise(x) : original_->objective(x);
  if (!objective || !std::isfinite(*objective)) return false;
  if (settings_->pool > 0) add_to_pool(*objective, x);
  if (const double value = original_->maximize ? -*objective : *objective; value < value_) {
    value_ = value;
    violation_ = violation;
    least_gap_ = least_gap_at(*original_, x, settings_->objective_size);
    x_ = std::move(x);
    viewed_.assign(point.begin(), point.begin() + transformed_->variable_count());
    snap(*transformed_, viewed_);
    update_cutoff();
    if (hooks_->improved) hooks_->improved(solution(Status::interrupted, -infinity));
  }
  return true;
}

void Incumbent::add_to_pool(double objective, const std::vector<double>& x) {
  const auto is_worse = [&](const PooledPoint& other) {
    return original_->maximize ? other.objective < objective : other.objective > objective;
  };
  const auto twin = std::find_if(pool_.begin(), pool_.end(), [&](const PooledPoint& other) {
    for (std::size_t j = 0; j < x.size(); ++j) {
      if (original_->integer[j] && other.x[j] != x[j]) return false;
    }
    return true;
  });
  if (twin != pool_.end() && !is_worse(*twin)) return;
  if (twin != pool_.end()) pool_.erase(twin);
  pool_.insert(std::find_if(pool_.begin(), pool_.end(), is_worse), {objective, x});
  if (std::ssize(pool_) > settings_->pool) pool_.pop_back();
}

bool Incumbent::offer_interior(Point point) {
  std::vector<double> x(point.begin(), point.end());
  for (std::size_t j = 0; j < x.size(); ++j) {
    for (const double bound : {transformed_->lower[j], transformed_->upper[j]}) {
      if (std::abs(x[j] - bound) <= tolerance::accurate * std::max(1.0, std::abs(x[j]))) x[j] = bound;
    }
  }
  const double value = transformed_->objective(point);
  return (std::abs(transformed_->objective(x) - value) <= allowance(value) / 10 &&
          offer(x, 10 * tolerance::accurate)) ||
         offer(point);
}

double Incumbent::allowance(double value) const {
  return std::max({settings_->absolute_gap, least_gap_, settings_->gap * std::abs(value)});
}

double Incumbent::attainable(double bound) const {
  if (step_ == 0 || std::isinf(bound)) return bound;
  // A bound that exceeds a step by no more than its own error must not be raised to the next.
  constexpr double share_of_a_step = 1e-4;
  const double steps = (bound - offset_) / step_;
  return std::max(bound, offset_ + step_ * std::ceil(steps - share_of_a_step - tolerance::accurate * std::abs(steps)));
}

void Incumbent::update_cutoff() {
  if (!exists()) return;
  // The margin keeps the gap that is reported below the one that was asked for.
  constexpr double margin = 0.99;
  cutoff_ = std::min(demanded_, value_ - margin * allowance(value_));
  if (const double lower = value_ - margin * step_; lower < cutoff_ && attainable(lower) >= cutoff_) cutoff_ = lower;
}

void Incumbent::restart(double excluded, double proven_before) {
  excluded_ = std::min(excluded_, attainable(excluded));
  floor_ = std::max(floor_, proven_before);
}

void Incumbent::defer_to(PointChecker checker) {
  static const Hooks silent;
  checker_ = std::move(checker);
  hooks_ = &silent;
}

void Incumbent::adopt(double value, std::vector<double> point) {
  value_ = value;
  viewed_ = std::move(point);
  if (!viewed_.empty()) least_gap_ = least_gap_at(*original_, rounded_original(viewed_), settings_->objective_size);
  update_cutoff();
}

std::optional<Status> Incumbent::status_at(double bound) const {
  if (!prunes(proven(bound))) return std::nullopt;
  return exists() ? Status::optimal : Status::infeasible;
}

Progress Incumbent::progress(double bound) const {
  const double sense = original_->maximize ? -1 : 1;
  Progress result;
  result.least_gap = least_gap_;
  if (exists()) result.objective = sense * value_ + 0.0;
  if (const double least = std::min(proven(bound), value_); std::isfinite(least)) result.bound = sense * least + 0.0;
  return result;
}

Solution Incumbent::solution(Status status, double bound) const {
  Solution result;
  static_cast<Progress&>(result) = progress(bound);
  result.status = status;
  result.x = x_;
  result.pool = pool_;
  result.max_violation = violation_;
  return result;
}

Solution Incumbent::conclusion(std::optional<Status> stopped, double bound) const {
  if (stopped == Status::unbounded) return solution(Status::unbounded, -infinity);
  return solution(status_at(bound).value_or(stopped.value_or(Status::numerical_trouble)), bound);
}

}  // namespace conifer
