#include "backend/units/scaled_problem.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backend/core/power_of_two.hpp"
#include "backend/core/tolerances.hpp"
#include "dcp/conic/accurate_sum.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

/// A reader who checks an answer asks for the tolerance in units of 1 wherever the terms are smaller. That is granted
/// down to this share of a form's own unit.
constexpr double least_share_of_a_unit = 1.0 / 1024;

/// Widened rows leave the rest of the tolerance to the solver.
constexpr double widened_share = 0.95;

/// The constant of a form in variables that are measured from an origin. Where the given constant cancels down to its
/// own rounding error, it is 0: a cone's face must not depend on the last bit.
double constant_from(Point origin, Entries entries, double constant) {
  double magnitude = 0;
  bool is_whole = constant == std::round(constant);
  for (const auto [j, value] : entries) {
    magnitude += std::abs(value * origin[j]);
    is_whole = is_whole && value == std::round(value) && origin[j] == std::round(origin[j]);
  }
  const double value = accurate_value(entries, constant, origin);
  return !is_whole && std::abs(value) <= tolerance::last_digits * magnitude ? 0 : value;
}

/// A bound beyond so many units is left out until a point crosses it.
constexpr double idle_bound = 1e8;

/// The change of variables with old = `back`(new) and new = `forth`(old).
Undo as_undo(std::vector<Affine> back, std::vector<Affine> forth) {
  const int count = static_cast<int>(back.size());
  Undo undo;
  undo.original_size = count;
  for (int j = 0; j < count; ++j) {
    undo.kept.push_back(count + j);
    for (Entry& term : back[j].terms) term.index += count;
    undo.steps.push_back({j, std::move(back[j])});
    undo.added.push_back({count + j, std::move(forth[j])});
  }
  return undo;
}

}  // namespace

ScaledProblem::ScaledProblem(const ConicProblem& given, Units units, double tolerance, FarBounds far_bounds,
                             Budget& budget)
    : given_(given),
      units_(std::move(units)),
      tolerance_(tolerance),
      stretch_(power_of_two(tolerance / feasibility_tolerance)) {
  for (std::vector<double>* forms : {&units_.rows, &units_.members}) {
    for (double& unit : *forms) {
      least_scales_.push_back(std::max(1.0, least_share_of_a_unit * unit));
      unit *= stretch_;
    }
  }
  problem_ = in_units(units_.origin);
  if (far_bounds == FarBounds::left_out) leave_out_far_bounds();
  rebasing_ = rebase(problem_, budget);
  if (rebasing_ || is_relaxed_ || largest_magnitude(units_.origin) > 0)
    unmoved_ = in_units(std::vector<double>(given.cost.size()));
}

Affine ScaledProblem::in_units(Entries entries, double constant, double unit, Point origin) const {
  Affine form{{entries.begin(), entries.end()}, constant_from(origin, entries, constant) / unit};
  for (Entry& term : form.terms) term.value *= units_.variables[term.index] / unit;
  return form;
}

ConicProblem ScaledProblem::in_units(Point origin) const {
  ConicProblem result;
  result.maximize = given_.maximize;
  result.sets = given_.sets;
  AccurateSum offset(given_.offset);
  for (int j = 0; j < given_.variable_count(); ++j) {
    const double unit = units_.variables[j];
    result.add_variable((given_.lower[j] - origin[j]) / unit, (given_.upper[j] - origin[j]) / unit, given_.integer[j]);
    result.cost[j] = given_.cost[j] * unit / units_.objective;
    offset.add(given_.cost[j], origin[j]);
  }
  result.offset = offset.value() / units_.objective;
  for (int i = 0; i < given_.rows.size(); ++i) {
    const auto side = [&](double value) {
      return -constant_from(origin, given_.rows[i], -value) / units_.rows[i] + 0.0;
    };
    result.add_row(in_units(given_.rows[i], 0, units_.rows[i], origin).terms, side(given_.row_lower[i]),
                   side(given_.row_upper[i]));
  }
  for (const Cone& cone : given_.cones) {
    std::vector<Affine> members;
    for (int k = cone.first; k < cone.first + cone.size; ++k)
      members.push_back(in_units(given_.members[k], given_.member_constant[k], units_.members[k], origin));
    if (cone.kind == ConeKind::exponential) members[2].add(members[1], units_.exponent_shift(cone));
    result.add_cone(cone.kind, std::move(members), cone.weights);
  }
  return result;
}

void ScaledProblem::leave_out_far_bounds() {
  const auto leave_out = [&](double& side, double outwards, double limit) {
    if (outwards * side <= limit || std::isinf(side)) return;
    side = outwards * infinity;
    is_relaxed_ = true;
  };
  for (int j = 0; j < problem_.variable_count(); ++j) {
    leave_out(problem_.lower[j], -1, idle_bound);
    leave_out(problem_.upper[j], 1, idle_bound);
  }
  for (int i = 0; i < problem_.rows.size(); ++i) {
    // The side of a big M is no further than its coefficient.
    double largest = 1;
    for (const Entry& entry : problem_.rows[i]) largest = std::max(largest, std::abs(entry.value));
    leave_out(problem_.row_lower[i], -1, idle_bound * largest);
    leave_out(problem_.row_upper[i], 1, idle_bound * largest);
  }
}

bool ScaledProblem::crosses_far_bound(Point y) const {
  if (!is_relaxed_) return false;
  const std::vector<double> x = unclamped_point(y);
  for (int j = 0; j < given_.variable_count(); ++j) {
    if ((x[j] < given_.lower[j] && std::isinf(problem_.lower[j])) ||
        (x[j] > given_.upper[j] && std::isinf(problem_.upper[j])))
      return true;
  }
  for (int i = 0; i < given_.rows.size(); ++i) {
    const double value = dot(given_.rows[i], x);
    if ((value < given_.row_lower[i] && std::isinf(problem_.row_lower[i])) ||
        (value > given_.row_upper[i] && std::isinf(problem_.row_upper[i])))
      return true;
  }
  return false;
}

double ScaledProblem::objective_error() const {
  double cancelled = 0;
  for (int j = 0; j < given_.variable_count(); ++j) {
    if (!given_.integer[j]) cancelled += std::abs(given_.cost[j] * units_.origin[j]) / units_.objective;
  }
  return tolerance::last_digits * cancelled;
}

double ScaledProblem::rebasing_error() const {
  double cancelled = 0;
  for (int j = 0; rebasing_ && j < given_.variable_count(); ++j) {
    for (const auto [k, factor] : rebasing_->back[j]) cancelled += k == j || given_.integer[k] ? 0 : std::abs(factor);
  }
  return tolerance::last_digits * cancelled;
}

void ScaledProblem::widen_rows() {
  const double width = tolerance_ / stretch_ * widened_share;
  for (int i = 0; i < given_.rows.size(); ++i) {
    problem_.row_lower[i] -= width;
    problem_.row_upper[i] += width;
  }
  if (!unmoved_) unmoved_ = in_units(units_.origin);
}

std::vector<double> ScaledProblem::unclamped_point(Point y) const {
  std::vector<double> x = units_.origin;
  for (int j = 0; j < given_.variable_count(); ++j)
    x[j] += units_.variables[j] * (rebasing_ ? accurate_value(rebasing_->back[j], 0, y) : y[j]);
  return x;
}

std::vector<double> ScaledProblem::given_point(Point y) const {
  std::vector<double> x = unclamped_point(y);
  for (int j = 0; j < given_.variable_count(); ++j) {
    if (!given_.integer[j]) x[j] = std::max(given_.lower[j], std::min(x[j], given_.upper[j])) + 0.0;
  }
  return given_.cones.empty() && given_.integer_count() > 0 ? with_short_decimals(std::move(x)) : x;
}

/// Cuts are loosened for safety, which leaves a vertex like 2.4999999999375. This takes the short decimals that are so
/// near, if they are as good and as feasible.
std::vector<double> ScaledProblem::with_short_decimals(std::vector<double> x) const {
  constexpr double steps_of_a_unit = 1e4;
  std::vector<double> shorter = x;
  double loss = 0;
  for (int j = 0; j < given_.variable_count(); ++j) {
    const double unit = units_.variables[j];
    const double steps = unit < 1 ? steps_of_a_unit * std::pow(10, -std::floor(std::log10(unit))) : steps_of_a_unit;
    const double near = std::round(x[j] * steps) / steps + 0.0;
    if (std::abs(x[j] - near) > tolerance::rounding * std::max(unit, std::abs(x[j] - units_.origin[j]))) continue;
    shorter[j] = near;
    loss += given_.cost[j] * (near - x[j]);
  }
  const double size = std::max(objective_term() * units_.objective, std::abs(given_.objective(x)));
  const bool is_as_good = shorter != x && std::abs(loss) <= tolerance::least_gap * size &&
                          violation(shorter) <= std::max(violation(x), tolerance::noise);
  return is_as_good ? shorter : x;
}

std::vector<double> ScaledProblem::own_point(Point x) const {
  std::vector<double> scaled(given_.variable_count(), std::nan(""));
  for (std::size_t j = 0; j < x.size(); ++j) scaled[j] = (x[j] - units_.origin[j]) / units_.variables[j];
  std::vector<double> y = scaled;
  for (int j = 0; rebasing_ && j < given_.variable_count(); ++j) y[j] = accurate_value(rebasing_->forth[j], 0, scaled);
  return y;
}

/// Integrality is left to the solver, which may have been asked to relax it.
double ScaledProblem::violation(Point x) const {
  std::vector<double> scaled(x.begin(), x.end());
  for (std::size_t j = 0; j < x.size(); ++j) scaled[j] /= units_.variables[j];
  return max_violation(unmoved_ ? *unmoved_ : problem_, scaled, false);
}

bool ScaledProblem::accepts(Point x) const {
  return stretch_ * violation(x) <= tolerance_ && violation_of_terms(given_, x, least_scales_) <= tolerance_;
}

void ScaledProblem::restore(Progress& progress) const {
  if (progress.objective) *progress.objective *= units_.objective;
  if (progress.bound) *progress.bound *= units_.objective;
  progress.least_gap *= units_.objective;
}

void ScaledProblem::restore(Solution& solution) const {
  restore(static_cast<Progress&>(solution));
  if (rebasing_) solution.basis.clear();
  if (solution.objective) {
    solution.x = given_point(solution.x);
    solution.max_violation = stretch_ * violation(solution.x);
  }
  for (PooledPoint& point : solution.pool) point = {point.objective * units_.objective, given_point(point.x)};
  std::vector<double>& costs = solution.reduced_costs;
  for (std::size_t k = 0; rebasing_ && !costs.empty() && k < rebasing_->bounded.size(); ++k)
    costs[rebasing_->bounded[k]] = solution.row_duals[given_.rows.size() + k];
  for (std::size_t j = 0; j < costs.size(); ++j) costs[j] *= units_.objective / units_.variables[j];
  restore_duals(solution.row_duals, solution.member_duals);
  for (std::vector<double>* duals : {&solution.row_duals, &solution.member_duals}) {
    for (double& dual : *duals) dual *= units_.objective;
  }
}

/// Forms f become M f, so their multipliers z become M'z on the way back.
void ScaledProblem::restore_duals(std::vector<double>& rows, std::vector<double>& members) const {
  rows.resize(std::min(rows.size(), units_.rows.size()));
  std::ranges::transform(rows, units_.rows, rows.begin(), std::divides());
  for (const Cone& cone : given_.cones) {
    if (cone.kind == ConeKind::exponential && !members.empty())
      members[cone.first + 1] += units_.exponent_shift(cone) * members[cone.first + 2];
  }
  std::ranges::transform(members, units_.members, members.begin(), std::divides());
}

bool ScaledProblem::changes_variables() const {
  return rebasing_ || largest_magnitude(units_.origin) > 0 ||
         std::ranges::any_of(units_.variables, [](double unit) { return unit != 1; });
}

Undo ScaledProblem::to_given() const { return as_undo(given_variables(), own_variables()); }

Undo ScaledProblem::to_own() const { return as_undo(own_variables(), given_variables()); }

std::vector<Affine> ScaledProblem::given_variables() const {
  std::vector<Affine> values;
  for (int j = 0; j < given_.variable_count(); ++j) {
    const Affine same = Affine::variable(j);
    values.push_back(Affine{}.add(rebasing_ ? rebasing_->back[j] : same.terms, 0, units_.variables[j]));
    values.back().constant = units_.origin[j];
  }
  return values;
}

std::vector<Affine> ScaledProblem::own_variables() const {
  std::vector<Affine> values(given_.variable_count());
  for (int j = 0; j < given_.variable_count(); ++j) {
    const Affine same = Affine::variable(j);
    for (const auto [k, factor] : rebasing_ ? rebasing_->forth[j] : same.terms)
      values[j].add(Affine{{{k, 1}}, -units_.origin[k]}, factor / units_.variables[k]);
  }
  return values;
}

}  // namespace conifer
