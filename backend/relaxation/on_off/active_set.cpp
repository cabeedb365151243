#include "backend/relaxation/on_off/active_set.hpp"

#include <algorithm>
#include <cmath>

namespace conifer {
namespace {

using State = OnOffNode::State;

/// How much more a penalty curves than the objective does over the length of the point.
constexpr double first_stiffness = 20;
constexpr int most_updates = 30;
constexpr int most_steps = 100;
constexpr std::size_t most_entering = 8;

/// The least of slope x + kink |x| + curvature x^2 over a range. A slope at the level of rounding error towards a
/// missing bound counts at the current value.
double least_value(const SeparableMinorant::Part& part, Interval range, double current) {
  const double pull = std::copysign(std::max(0.0, std::abs(part.slope) - part.kink), -part.slope);
  double x = std::clamp(pull == 0 ? 0 : pull / (2 * part.curvature), range.lower, range.upper);
  if (std::abs(x) > 1e3 * std::abs(current) && std::abs(pull) <= 1e-9 * part.magnitude && current != 0) x = current;
  return std::isinf(x) ? -infinity : (part.slope + part.curvature * x) * x + part.kink * std::abs(x);
}

}  // namespace

ActiveSet::ActiveSet(const OnOffProblem& problem, Budget& budget)
    : problem_(problem), budget_(budget), x_(problem.size()), reduced_costs_(problem.size()) {
  node.states.assign(problem.size(), State::on);
  for (const OnOffProblem::Term& term : problem.terms) {
    terms_.emplace_back(problem, term, node);
    constraints_.push_back({{-infinity, term.is_constraint() ? 0 : infinity}});
  }
  rows_.resize(problem.sides.size() * x_.size());
  for (int i = 0; i < problem.rows.size(); ++i) {
    constraints_.push_back({problem.sides[i]});
    double& length = row_lengths_.emplace_back(0);
    for (const Entry& entry : problem.rows[i])
      length = std::hypot(length, rows_[i * x_.size() + entry.index] = entry.value);
  }
}

ActiveSet::Start ActiveSet::save() const {
  Start start;
  for (const int j : support_) start.point.push_back({j, x_[j]});
  for (const Constraint& constraint : constraints_) start.multipliers.push_back(constraint.multiplier);
  for (const PerspectiveTerm& term : terms_) start.multipliers.push_back(term.anchor);
  return start;
}

void ActiveSet::restore(const Start& start) {
  std::fill(x_.begin(), x_.end(), 0);
  support_.clear();
  for (const auto [j, value] : start.point) {
    x_[j] = value;
    support_.push_back(j);
  }
  auto multiplier = start.multipliers.begin();
  for (Constraint& constraint : constraints_) constraint.multiplier = *multiplier++;
  for (PerspectiveTerm& term : terms_) term.anchor = *multiplier++;
}

Interval ActiveSet::bounds(int j) const {
  const Interval range = problem_.variables[j].range;
  return node.states[j] == State::on ? range : node.is_open(j) ? hull(range, {0, 0}) : Interval{0, 0};
}

Interval ActiveSet::piece(int j, double direction) const {
  Interval result = bounds(j);
  if (!node.is_open(j)) return result;
  const Interval range = problem_.variables[j].range;
  for (const double corner : {0.0, std::clamp(0.0, range.lower, range.upper)}) {
    if (corner < x_[j] || (corner == x_[j] && direction > 0)) {
      result.lower = std::max(result.lower, corner);
    } else {
      result.upper = std::min(result.upper, corner);
    }
  }
  return result;
}

double ActiveSet::slope(int j, double direction) const {
  double sum = costs_[j];
  for (int k = 0; k < term_count(); ++k) sum += factor(k) != 0 ? factor(k) * terms_[k].slope(j, direction) : 0;
  return sum;
}

void ActiveSet::evaluate() {
  const std::size_t n = x_.size();
  support_.clear();
  costs_.resize(n);
  merit_ = problem_.offset;
  for (int j = 0; j < problem_.size(); ++j) {
    if (x_[j] != 0) support_.push_back(j);
    costs_[j] = problem_.variables[j].cost;
    merit_ += costs_[j] * x_[j] + (node.states[j] == State::on ? problem_.variables[j].price : 0);
  }
  lagrangian_ = 0;
  for (int i = 0; i < std::ssize(constraints_); ++i) {
    Constraint& constraint = constraints_[i];
    const double* row = i < term_count() ? nullptr : &rows_[(i - term_count()) * n];
    double value = 0;
    if (row == nullptr) {
      terms_[i].evaluate(x_, support_);
      value = terms_[i].value();
      merit_ += problem_.terms[i].cost * value;
    } else {
      for (const int j : support_) value += row[j] * x_[j];
    }
    const double shifted = value + constraint.multiplier / constraint.penalty;
    constraint.estimate =
        constraint.penalty * (shifted - std::clamp(shifted, constraint.sides.lower, constraint.sides.upper));
    merit_ += constraint.residual() * (constraint.estimate + constraint.multiplier) / 2;
    lagrangian_ += constraint.residual() * (constraint.estimate - constraint.multiplier) / 2;
    for (std::size_t j = 0; row != nullptr && j < n; ++j) costs_[j] += constraint.estimate * row[j];
  }
  lagrangian_ += merit_;
}

void ActiveSet::calibrate(double stiffness) {
  double length = 0;
  double steepness = 0;
  for (const int j : support_) length += x_[j] * x_[j];
  for (const auto& variable : problem_.variables) steepness = std::max(steepness, std::abs(variable.cost));
  for (int k = 0; k < term_count(); ++k)
    steepness = std::max(steepness, problem_.terms[k].cost * terms_[k].slope_scale(support_));
  if (length > 0) reach_ = std::sqrt(length);
  if (steepness > 0) steepness_ = steepness;
  for (int i = 0; i < std::ssize(constraints_); ++i) {
    const double size = i < term_count() ? 3 * terms_[i].slope_scale(support_) : row_lengths_[i - term_count()];
    if (size > 0) constraints_[i].penalty = stiffness * steepness_ / (reach_ * size * size);
  }
  for (PerspectiveTerm& term : terms_) term.calibrate(support_);
}

/// Returns whether any of them sits at a corner now.
bool ActiveSet::choose_free_variables() {
  free_.clear();
  gradient_.clear();
  entering_.clear();
  for (int j = 0; j < problem_.size(); ++j) {
    if (node.states[j] == State::off) continue;
    const Interval allowed = bounds(j);
    if (x_[j] > allowed.lower && x_[j] < allowed.upper && x_[j] > piece(j, 1).lower) {
      free_.push_back({j, 1});
      gradient_.push_back(slope(j, 1));
      continue;
    }
    for (const double direction : {1, -1}) {
      if (x_[j] == (direction > 0 ? allowed.upper : allowed.lower)) continue;
      if (const double descent = direction * slope(j, direction); descent < -1e-12 * steepness_) {
        entering_.emplace_back(descent, Entry{j, direction});
        break;
      }
    }
  }
  if (const std::size_t most = most_entering + free_.size() / 8; entering_.size() > most) {
    std::ranges::nth_element(entering_, entering_.begin() + static_cast<std::ptrdiff_t>(most), {},
                             &std::pair<double, Entry>::first);
    entering_.resize(most);
  }
  for (const auto& [descent, entry] : entering_) {
    free_.push_back(entry);
    gradient_.push_back(descent * entry.value);
  }
  return !entering_.empty();
}

bool ActiveSet::find_step() {
  const std::size_t size = free_.size();
  hessian_.assign(size * size, 0);
  scratch_.resize(size);
  for (int i = 0; i < std::ssize(constraints_); ++i) {
    const bool is_term = i < term_count();
    if (is_term && factor(i) != 0) terms_[i].add_hessian(factor(i), free_, hessian_);
    if (constraints_[i].estimate == 0 && !constraints_[i].sides.is_point()) continue;
    for (std::size_t a = 0; a < size; ++a) {
      const auto [j, direction] = free_[a];
      scratch_[a] = is_term ? terms_[i].slope(j, direction) : rows_[(i - term_count()) * x_.size() + j];
    }
    add_outer_product(constraints_[i].penalty, scratch_, hessian_);
  }
  pieces_.clear();
  room_.clear();
  origin_.clear();
  for (const auto [j, direction] : free_) {
    pieces_.push_back(piece(j, direction));
    room_.push_back({pieces_.back().lower - x_[j], pieces_.back().upper - x_[j]});
    origin_.push_back(x_[j]);
  }
  return step_.solve(hessian_, gradient_, room_, 1e-9 * steepness_ / reach_);
}

/// The merit is convex along the step. Where a penalty sets in it turns up sharply, and the search must end beyond that
/// place, so that the next Hessian knows of it: so it looks for a small slope, by secants from the far side.
bool ActiveSet::search_line(double descent) {
  const Point step = step_.step();
  const double first_merit = merit_;
  double near = 0;
  std::pair<double, double> far{infinity, 0};  // A length and the slope there.
  double length = 1;
  for (int trial = 0; trial < 40; ++trial) {
    for (std::size_t a = 0; a < free_.size(); ++a) {
      const double move = length * step[a];
      x_[free_[a].index] = move == room_[a].lower   ? pieces_[a].lower
                           : move == room_[a].upper ? pieces_[a].upper
                                                    : std::clamp(origin_[a] + move, pieces_[a].lower, pieces_[a].upper);
    }
    evaluate();
    if (length == 1 && merit_ <= first_merit + 0.1 * descent) return true;
    double rise = 0;
    for (std::size_t a = 0; a < free_.size(); ++a) rise += step[a] != 0 ? step[a] * slope(free_[a].index, -step[a]) : 0;
    const bool no_worse = merit_ <= first_merit + 1e-13 * (std::abs(first_merit) + steepness_ * reach_);
    if (no_worse && rise <= -0.7 * descent && (length == 1 || rise >= 0.7 * descent)) return true;
    double next = 0;
    if (rise < 0) {
      near = length;
    } else {
      const auto [last_length, last_rise] = std::isinf(far.first) ? std::pair(0.0, descent) : far;
      next = length - rise * (length - last_length) / (rise - last_rise);
      far = {length, rise};
    }
    const double width = std::min(far.first, 1.0) - near;
    length = next > near + 1e-3 * width && next < near + width ? next : near + width / 2;
  }
  return false;
}

double ActiveSet::lagrangian_bound(bool with_costs) {
  minorant_.parts.assign(x_.size(), {});
  minorant_.constant = minorant_.magnitude = 0;
  if (with_costs) minorant_.add_constant(problem_.offset);
  for (int i = 0; i < std::ssize(constraints_); ++i) {
    const Constraint& constraint = constraints_[i];
    if (i < term_count()) {
      if (const double weight = with_costs ? factor(i) : constraint.estimate; weight != 0)
        terms_[i].add_minorant(weight, minorant_);
    } else if (constraint.estimate != 0) {
      minorant_.add_constant(-constraint.estimate *
                             (constraint.estimate > 0 ? constraint.sides.upper : constraint.sides.lower));
      for (const Entry& entry : problem_.rows[i - term_count()])
        minorant_.add_slope(entry.index, constraint.estimate * entry.value);
    }
  }
  trial_costs_.assign(x_.size(), 0);
  for (int j = 0; j < problem_.size(); ++j) {
    if (node.states[j] == State::off) continue;
    const OnOffProblem::Variable& variable = problem_.variables[j];
    if (with_costs) minorant_.add_slope(j, variable.cost);
    const SeparableMinorant::Part& part = minorant_.parts[j];
    const double when_on = least_value(part, variable.range, x_[j]) + (with_costs ? variable.price : 0);
    if (node.is_open(j)) trial_costs_[j] = when_on + part.price;
    minorant_.add_constant(node.is_open(j) ? std::min(trial_costs_[j], 0.0) : when_on);
    minorant_.magnitude += part.magnitude * std::abs(x_[j]);
  }
  const double bound = minorant_.constant - (with_costs ? 1e-14 : 1e-9) * minorant_.magnitude;
  return std::isnan(bound) ? -infinity : bound;
}

double ActiveSet::tolerance(const Goal& goal) const {
  const double distance = goal.cutoff < infinity ? goal.cutoff - lagrangian_ : 1e-2 * std::abs(lagrangian_);
  return std::max(goal.accuracy, goal.coarseness * distance);
}

/// Returns false if the arithmetic fails.
bool ActiveSet::minimize(const Goal& goal) {
  double last_descent = -infinity;
  for (int count = 0; count < most_steps; ++count) {
    const bool enters = choose_free_variables();
    const double enough = goal.feasibility < infinity ? 1e-4 * goal.accuracy : tolerance(goal) / 2;
    const bool is_settled = free_.empty() || (!enters && -last_descent <= enough);
    if (is_settled || lagrangian_ >= goal.cutoff || -last_descent <= 100 * enough) {
      const double bound = lagrangian_bound(true);
      if (bound > bound_) {
        bound_ = bound;
        reduced_costs_ = trial_costs_;
      }
      if (is_settled || bound_ >= goal.cutoff || lagrangian_ - bound <= enough) return true;
    }
    budget_.spend(2 + 0.1 * problem_.size() * term_count() + std::pow(free_.size(), 3) / 3000);
    if (free_.size() > 100 && budget_.exhausted()) return false;
    if (!find_step()) return false;
    double descent = 0;
    for (std::size_t a = 0; a < free_.size(); ++a) descent += gradient_[a] * step_.step()[a];
    const bool stalls = std::max(-descent, -last_descent) <= 1e-4 * enough;
    if (descent < 0 && !search_line(descent)) return false;
    if (stalls) return true;
    last_descent = descent;
  }
  return false;
}

std::pair<double, double> ActiveSet::errors() const {
  double relative = 0;
  double worth = 0;
  for (int i = 0; i < std::ssize(constraints_); ++i) {
    const Constraint& constraint = constraints_[i];
    const double size = i < term_count() ? terms_[i].slope_scale(support_) : row_lengths_[i - term_count()];
    if (constraint.residual() != 0) relative = std::max(relative, std::abs(constraint.residual()) / (size * reach_));
    worth += std::abs(constraint.residual()) * std::max(std::abs(constraint.estimate), std::abs(constraint.multiplier));
    if (i < term_count())
      worth += factor(i) * terms_[i].outer_slope() * std::abs(terms_[i].residual()) *
               std::max(terms_[i].multiplier(), terms_[i].anchor);
  }
  return {relative, worth};
}

bool ActiveSet::solve(const Goal& goal) {
  bound_ = node.capacity < 0 ? infinity : -infinity;
  std::fill(reduced_costs_.begin(), reduced_costs_.end(), 0);
  if (node.capacity < 0) return true;
  for (int j = 0; j < problem_.size(); ++j) x_[j] = std::clamp(x_[j], bounds(j).lower, bounds(j).upper);
  evaluate();
  double stiffness = first_stiffness;
  double last_error = infinity;
  for (int update = 0; update < most_updates; ++update) {
    calibrate(stiffness);
    evaluate();
    const bool converged = minimize(goal);
    if (bound_ >= goal.cutoff && goal.cutoff < infinity) return true;
    if (!(std::abs(merit_) < infinity)) return false;
    const auto [error, worth] = errors();
    if (error > 0.2 * last_error && error > 1e-9) {
      if (lagrangian_bound(false) > 0) return (bound_ = infinity) > 0;
      stiffness = std::min(10 * stiffness, 1e8);
    }
    last_error = error;
    const double allowed = tolerance(goal);
    const bool done =
        error <= std::min(goal.feasibility, 1e-3) && worth <= 3 * allowed && lagrangian_ - bound_ <= allowed;
    for (Constraint& constraint : constraints_) constraint.multiplier = constraint.estimate;
    for (PerspectiveTerm& term : terms_) term.anchor = term.multiplier();
    if (done) return true;
    if (!converged && update >= 3) return false;
  }
  return false;
}

}  // namespace conifer
