#include "backend/relaxation/on_off/active_set.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// See `Lagrangian::set_penalties`. It rises tenfold whenever the violation does not fall by the factor below.
constexpr double first_stiffness = 1e3;
constexpr double most_stiffness = 1e9;
constexpr double expected_fall = 0.3;
/// A solve gives up after so many steps that did not bring it nearer to its goal.
constexpr int most_idle_steps = 25;
constexpr double least_progress_of_error = 0.9;
/// A step must lower the merit by this share of what its slope promises.
constexpr double sufficient_descent = 1e-3;
constexpr int most_backtracks = 25;
/// A step that fails is shortened to a share between these.
constexpr double shortest_backtrack = 0.1;
constexpr double longest_backtrack = 0.7;
/// The rounding error of a bound, relative to the terms of the Lagrangian.
constexpr double bound_noise = 1e-13;

Mixture fitted(Mixture mixture) {
  mixture.fit_to_bounds();
  return mixture;
}

}  // namespace

ActiveSet::ActiveSet(const OnOffProblem& problem, Point lower, Point upper, Budget& budget)
    : problem_(problem),
      budget_(budget),
      mixture_(fitted({problem, lower, upper})),
      lagrangian_(problem, mixture_, budget),
      pricing_(problem, mixture_, lagrangian_, budget),
      working_set_(problem, mixture_, pricing_),
      step_(problem, mixture_, lagrangian_, budget),
      multipliers_(problem.sides.size()) {}

ActiveSet::Start ActiveSet::save() const {
  Start start{mixture_.save(), {}};
  for (int i = 0; i < std::ssize(multipliers_); ++i) {
    if (multipliers_[i] != 0) start.multipliers.push_back({i, multipliers_[i]});
  }
  return start;
}

void ActiveSet::restore(const Start& start) {
  mixture_.restore(start.shares);
  std::ranges::fill(multipliers_, 0);
  for (const auto [row, value] : start.multipliers) multipliers_[row] = value;
}

double ActiveSet::tolerance_of(const Goal& goal, double value) {
  // Without a cutoff, the gap is guessed to be this share of the objective.
  constexpr double usual_gap = 0.01;
  const double distance = goal.cutoff < infinity ? goal.cutoff - value : usual_gap * std::abs(value);
  return std::max(goal.accuracy, goal.coarseness * distance);
}

ActiveSet::Standing ActiveSet::price() {
  const Lagrangian::Balance balance = lagrangian_.balance(multipliers_);
  pricing_.run(1, multipliers_);
  const double value = lagrangian_.objective() + balance.rows;
  const double size = std::abs(lagrangian_.objective()) + lagrangian_.objective_size() + balance.size + pricing_.gain();
  const double bound = value - pricing_.gain() + pricing_.loss_to_integrality() - bound_noise * size;
  // Overflow must not pass for a proof.
  if (!(bound < infinity)) return {infinity, infinity, infinity, infinity};
  if (bound > bound_) {
    bound_ = bound;
    segment_values_.assign(pricing_.least_values().begin(), pricing_.least_values().end());
  }
  return {value, pricing_.gain(), balance.worth, balance.violation};
}

/// By Farkas's lemma: no allowed point meets a sum of the rows. Its weights are the last rise of the multipliers, in
/// which their part that answers to the objective cancels.
bool ActiveSet::proves_infeasible() {
  std::vector<double> ray = multipliers_;
  for (int i = 0; i < std::ssize(ray); ++i) {
    ray[i] -= lagrangian_.anchors()[i];
    if (std::isinf(ray[i] > 0 ? problem_.sides[i].upper : problem_.sides[i].lower)) ray[i] = 0;
  }
  const Lagrangian::Balance balance = lagrangian_.balance(ray);
  pricing_.run(0, ray);
  return balance.rows - pricing_.gain() + pricing_.loss_to_integrality() > tolerance::rounding * balance.size;
}

/// Returns whether the merit fell by more than rounding error.
bool ActiveSet::take_step(double least_gain) {
  working_set_.choose(least_gain);
  const bool is_found = step_.find(working_set_, multipliers_, caution_);
  if (!is_found) return false;
  const double before = lagrangian_.merit();
  const double noise = bound_noise * (std::abs(before) + lagrangian_.objective_size());
  const double descent = std::min(step_.descent(), 0.0);
  double length = 1;
  for (int trial = 0; trial <= most_backtracks; ++trial) {
    if (trial == most_backtracks) length = 0;
    step_.take(working_set_, length);
    lagrangian_.evaluate();
    const double change = lagrangian_.merit() - before;
    if (change <= sufficient_descent * length * descent + noise) break;
    // The minimum of the parabola through what is known, unless that is at an end.
    const double fitted_share = -descent * length / (2 * (change - descent * length));
    length *= fitted_share > shortest_backtrack ? std::min(fitted_share, longest_backtrack) : shortest_backtrack;
  }
  caution_ = length < shortest_backtrack ? 1 : caution_ / 10;
  const Point predicted = step_.predicted_multipliers();
  std::ranges::copy(predicted, multipliers_.begin());
  return lagrangian_.merit() < before - noise;
}

bool ActiveSet::solve(const Goal& goal) {
  // Multipliers that have grown towards a proof of infeasibility are a poor start for any other node.
  first_multipliers_ = multipliers_;
  const bool is_reached = iterate(goal);
  if (!is_reached || bound_ >= goal.cutoff) multipliers_ = first_multipliers_;
  return is_reached;
}

/// Returns false if the bounds leave some group no point.
bool ActiveSet::begin_solve() {
  constexpr double work_a_slot = 0.015;
  budget_.spend(1 + work_a_slot * static_cast<double>(problem_.slots.size()));
  const bool has_points = mixture_.fit_to_bounds();
  bound_ = has_points ? -infinity : infinity;
  if (!has_points) return false;
  for (int k = 0; k < lagrangian_.term_count(); ++k) lagrangian_.term(k).fit_to_bounds(mixture_);
  lagrangian_.evaluate();
  stiffness_ = first_stiffness;
  anchored_violation_ = infinity;
  caution_ = 0;
  lagrangian_.set_penalties(stiffness_);
  lagrangian_.set_anchors(multipliers_);
  return true;
}

/// The step of the method of multipliers. A violation that does not fall as it should may prove the node infeasible.
void ActiveSet::move_anchors(double violation, const Goal& goal) {
  const bool is_slow = violation > goal.feasibility && violation > expected_fall * anchored_violation_;
  anchored_violation_ = violation;
  if (is_slow) {
    const bool is_infeasible = proves_infeasible();
    if (is_infeasible) bound_ = infinity;
    pricing_.run(1, multipliers_);
    stiffness_ = std::min(10 * stiffness_, most_stiffness);
  }
  lagrangian_.set_penalties(stiffness_);
  lagrangian_.set_anchors(multipliers_);
}

bool ActiveSet::iterate(const Goal& goal) {
  const double work_limit = budget_.work() + goal.work;
  const bool has_points = begin_solve();
  if (!has_points) return true;
  double least_error = infinity;
  bool has_descended = true;
  for (int steps = 0, idle_steps = 0; idle_steps < most_idle_steps && budget_.work() < work_limit; ++steps) {
    const Standing now = price();
    const double allowed = tolerance_of(goal, now.value);
    // An earlier step may have given the better bound.
    const double gap = std::min(now.gap, now.value - bound_ + pricing_.loss_to_integrality());
    const double error = std::max({gap / allowed, now.worth / allowed, now.violation / goal.feasibility});
    if (!std::isfinite(now.value)) return false;
    if (bound_ >= goal.cutoff || error <= 1) return true;
    if (budget_.exhausted()) return false;

    // The anchors move once the rows are further from their goal than the steps are from theirs.
    const bool is_settled = !has_descended || now.gap <= std::max(allowed, now.worth);
    if (steps > 0 && is_settled) move_anchors(now.violation, goal);
    if (bound_ == infinity) return true;

    const double merit = lagrangian_.merit();
    // All offers that are passed over must together gain far less than is allowed.
    has_descended = take_step(allowed / (10.0 * problem_.group_count()));
    // While groups come into play, the error says little and the merit more. Each should come only about once.
    const bool is_gaining =
        !is_settled && merit - lagrangian_.merit() > allowed && steps < most_idle_steps + problem_.group_count();
    idle_steps = error < least_progress_of_error * least_error || is_gaining ? 0 : idle_steps + 1;
    least_error = std::min(least_error, error);
  }
  return false;
}

bool ActiveSet::try_pure_points(const Goal& goal) {
  const double objective = lagrangian_.objective();
  const double allowed = tolerance_of(goal, objective);
  double loss = 0;
  std::vector<Share> pure;
  for (const int g : mixture_.movable_groups()) {
    if (mixture_.shares(g).size() == 1) continue;
    const OnOffProblem::Group& group = problem_.groups[g];
    const double lead = mixture_.moments()[g].lead;
    double least = infinity;
    Share& best = pure.emplace_back();
    for (int s = group.first_segment; s < group.first_segment + group.segments; ++s) {
      const Interval range = mixture_.range(s);
      const bool holds_lead = problem_.segments[s].moves_lead && lead >= range.lower && lead <= range.upper;
      if (!holds_lead || pricing_.along(s).at(lead) >= least) continue;
      least = pricing_.along(s).at(lead);
      best = {s, lead};
    }
    loss += least;
    for (const Share& share : mixture_.shares(g))
      loss -= share.weight * pricing_.along(share.segment).at(share.position);
    if (loss > allowed) return false;
  }
  const std::vector<Share> mixed = mixture_.save();
  for (const Share& share : pure) mixture_.set_shares(problem_.segments[share.segment].group, {&share, 1});
  lagrangian_.evaluate();
  if (lagrangian_.objective() <= objective + allowed && lagrangian_.balance(multipliers_).violation <= goal.feasibility)
    return true;
  mixture_.restore(mixed);
  lagrangian_.evaluate();
  return false;
}

}  // namespace conifer
