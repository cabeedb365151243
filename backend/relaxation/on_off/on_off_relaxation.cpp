#include "backend/relaxation/on_off/on_off_relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backend/core/tolerances.hpp"
#include "backend/relaxation/layouts.hpp"

namespace conifer {

namespace {

using State = OnOffNode::State;

constexpr int root_rounds = 6;
/// The weights of the diagonals move this share of the way to the gains seen since, with so many steps of the barrier.
constexpr double root_damping = 0.15;
constexpr double tree_damping = 0.08;
constexpr int newton_steps = 2;
/// A node's bound may fall short by this share of its distance to the cutoff.
constexpr double coarseness = 0.02;

}  // namespace

struct OnOffRelaxation::Snapshot final : WarmStart {
  ActiveSet::Start start;

  explicit Snapshot(ActiveSet::Start saved) : start(std::move(saved)) {}
  [[nodiscard]] std::size_t bytes() const override {
    return sizeof(*this) + start.point.capacity() * sizeof(Entry) + start.multipliers.capacity() * sizeof(double);
  }
  [[nodiscard]] std::string packed() const override { return to_bytes(start.point, start.multipliers); }
};

OnOffRelaxation::OnOffRelaxation(const ConicProblem& conic, OnOffProblem problem, const Switches& switches,
                                 const Incumbent& incumbent, Budget& budget, std::unique_ptr<Relaxation> general)
    : problem_(std::move(problem)),
      switches_(switches),
      incumbent_(incumbent),
      budget_(budget),
      general_(std::move(general)),
      solver_(problem_, budget),
      variables_(conic.variable_count(), -1),
      lower_(conic.lower),
      upper_(conic.upper),
      gains_(problem_.terms.size(), std::vector<double>(conic.variable_count())),
      point_(conic.variable_count()),
      reduced_costs_(conic.variable_count()) {
  for (int j = 0; j < problem_.size(); ++j) variables_[problem_.variables[j].column] = j;
}

std::optional<OnOffRelaxation::RootBounds> OnOffRelaxation::prepare() {
  describe_node();
  if (!solver_.solve(goal(infinity))) return std::nullopt;
  RootBounds bounds{solver_.bound(), solver_.bound(), 0};
  if (std::isinf(bounds.plain)) return bounds;
  for (const OnOffProblem::Term& term : problem_.terms) {
    const Extraction& extraction = extractions_.emplace_back(term.source, switches_, false);
    bounds.variables = std::max(bounds.variables, extraction.size());
    if (extraction.is_dense()) reweighing_cost_ += 50 + std::pow(extraction.size(), 3) / 700;
  }
  use_diagonals();

  for (int round = 0;; ++round) {
    if (!solver_.solve(goal(infinity))) return std::nullopt;
    bounds.strengthened = solver_.bound();
    if (round == root_rounds || std::isinf(solver_.bound()) || is_integral() || budget_.exhausted()) break;
    observe();
    reweigh(root_damping);
  }
  next_reweighing_ = budget_.work() + reweighing_cost_;
  return bounds;
}

void OnOffRelaxation::observe() {
  for (int k = 0; k < std::ssize(gains_); ++k) {
    const double factor = solver_.factor(k) * solver_.term(k).outer_slope();
    for (const int j : solver_.support()) {
      const double z = solver_.node.is_open(j) ? solver_.term(k).share(j) : 1;
      if (z > 0) gains_[k][problem_.variables[j].column] += factor * std::pow(solver_.point()[j], 2) * (1 / z - 1);
    }
  }
}

void OnOffRelaxation::reweigh(double share) {
  const Budget::Charge charge(budget_, Piece::strengthening);
  for (std::size_t k = 0; k < extractions_.size(); ++k) {
    extractions_[k].learn(gains_[k], share, newton_steps);
    std::fill(gains_[k].begin(), gains_[k].end(), 0);
  }
  use_diagonals();
}

void OnOffRelaxation::use_diagonals() {
  for (int k = 0; k < std::ssize(extractions_); ++k) {
    for (const Block& block : extractions_[k].blocks())
      solver_.term(k).diagonal[variables_[block.first]] = block.first_entry;
  }
}

void OnOffRelaxation::begin_node() {
  uses_general_ = false;
  general_->begin_node();
  if (budget_.work() < next_reweighing_ || reweighing_cost_ == 0) return;
  reweigh(tree_damping);
  next_reweighing_ = budget_.work() + std::max(2 * reweighing_cost_, budget_.work() * 0.02);
}

void OnOffRelaxation::set_bounds(int column, double lower, double upper) {
  lower_[column] = lower;
  upper_[column] = upper;
  general_->set_bounds(column, lower, upper);
}

void OnOffRelaxation::describe_node() {
  OnOffNode& node = solver_.node;
  node.capacity = problem_.knapsack.upper;
  for (int j = 0; j < problem_.size(); ++j) {
    const std::optional<Switch>& control = problem_.variables[j].control;
    if (!control) continue;
    const int z = control->binary;
    node.states[j] = lower_[z] < upper_[z]                       ? State::open
                     : (lower_[z] == 1) != control->complemented ? State::on
                                                                 : State::off;
    if (node.states[j] == State::on) node.capacity -= problem_.variables[j].weight;
  }
  const double slack = feasibility_tolerance * std::max(1.0, problem_.knapsack.upper);
  if (node.capacity >= -slack) node.capacity = std::max(node.capacity, 0.0);
  for (int j = 0; j < problem_.size(); ++j) {
    if (node.is_open(j) && problem_.variables[j].weight > node.capacity + slack) node.states[j] = State::off;
  }
}

ActiveSet::Goal OnOffRelaxation::goal(double cutoff) const {
  // Without a cutoff there is no gap to close yet, and the plain bound may be 0 where the optimum is not.
  const double bound = std::isfinite(solver_.bound()) ? solver_.bound() : 0;
  const double size = cutoff < infinity ? cutoff : std::max(1.0, std::abs(bound));
  return {cutoff, std::min(incumbent_.allowance(size), 1e-5 * std::abs(size) + 1e-7) / 20, coarseness};
}

double OnOffRelaxation::share(int j) {
  double sum = 0;
  double weights = 0;
  for (int k = 0; k < std::ssize(gains_); ++k) {
    PerspectiveTerm& term = solver_.term(k);
    const double weight = solver_.factor(k) * term.outer_slope() * term.diagonal[j] + problem_.variables[j].price;
    sum += weight * term.share(j);
    weights += weight;
  }
  const double x = solver_.point()[j];
  const Interval range = problem_.variables[j].range;
  const double least = x / (x > 0 ? range.upper : range.lower);
  return std::min(std::max(least, weights > 0 ? sum / weights : 0), std::abs(x) / magnitude(range).lower);
}

bool OnOffRelaxation::is_integral() {
  double load = 0;
  for (const int j : solver_.support()) {
    if (!solver_.node.is_open(j)) continue;
    const OnOffProblem::Variable& variable = problem_.variables[j];
    if (std::abs(solver_.point()[j]) < magnitude(variable.range).lower || (variable.price > 0 && share(j) < 1))
      return false;
    load += variable.weight;
  }
  return load <= solver_.node.capacity + tolerance::rounding;
}

void OnOffRelaxation::write_point(bool integral) {
  const Point x = solver_.point();
  const OnOffNode& node = solver_.node;
  // Switches of variables at zero are turned on as far as the knapsack's lower side asks.
  double missing = problem_.knapsack.lower;
  for (int j = 0; j < problem_.size(); ++j)
    missing -= node.states[j] == State::on || x[j] != 0 ? problem_.variables[j].weight : 0;
  for (int j = 0; j < problem_.size(); ++j) {
    const OnOffProblem::Variable& variable = problem_.variables[j];
    point_[variable.column] = x[j];
    if (!variable.control) continue;
    double on = node.states[j] == State::on || x[j] != 0 ? 1 : 0;
    // Unless the point is integral, each open switch in use is a candidate for branching.
    if (node.is_open(j) && x[j] != 0 && !integral) on = std::clamp(share(j), 1e-4, 1 - 1e-4);
    if (node.is_open(j) && x[j] == 0 && missing > 0) {
      on = magnitude(variable.range).lower == 0 && variable.price == 0 ? 1 : 0.5;
      missing -= variable.weight;
    }
    const bool flipped = variable.control->complemented;
    point_[variable.control->binary] = flipped ? 1 - on : on;
    const double cost = std::isfinite(bound_) ? solver_.reduced_costs()[j] : 0;
    reduced_costs_[variable.control->binary] = flipped ? -cost : cost;
  }
  for (const OnOffProblem::Term& term : problem_.terms) {
    if (term.is_constraint() || !integral) continue;
    double squares = 0;
    for (const Affine& base : term.source.bases) squares += std::pow(base.at(point_), 2);
    point_[term.epigraph.index] =
        ((term.is_root ? std::sqrt(squares) : squares) - term.head.at(x)) / term.epigraph.value;
  }
}

Relaxation::Outcome OnOffRelaxation::solve(double cutoff) {
  if (uses_general_) return general_->solve(cutoff);
  describe_node();
  const ActiveSet::Start start = solver_.save();
  bool solved = solver_.solve(goal(cutoff));
  bound_ = solver_.bound();
  if (solved && bound_ < cutoff && is_integral()) {
    solved = solver_.solve({cutoff, goal(cutoff).accuracy / 10, 0, 1e-10});
    bound_ = solver_.bound();
  }
  if (bound_ >= cutoff || !solved) solver_.restore(start);
  if (bound_ >= cutoff) return Outcome::closed;
  if (!solved) {
    uses_general_ = true;
    return general_->solve(cutoff);
  }
  observe();
  write_point(is_integral());
  return Outcome::solved;
}

bool OnOffRelaxation::refine(Effort effort) {
  if (uses_general_) return general_->refine(effort);
  return uses_general_ = effort == Effort::thorough;
}

double OnOffRelaxation::probe(int column, double lower, double upper, double cutoff) {
  if (uses_general_) return -infinity;
  const ActiveSet::Start start = solver_.save();
  std::swap(lower, lower_[column]);
  std::swap(upper, upper_[column]);
  describe_node();
  solver_.solve(goal(cutoff));
  lower_[column] = lower;
  upper_[column] = upper;
  solver_.restore(start);
  return solver_.bound();
}

std::shared_ptr<const Relaxation::WarmStart> OnOffRelaxation::save() {
  return std::make_shared<Snapshot>(solver_.save());
}

void OnOffRelaxation::restore(const WarmStart& start) { solver_.restore(static_cast<const Snapshot&>(start).start); }

std::shared_ptr<const Relaxation::WarmStart> OnOffRelaxation::unpack(std::string_view packed) {
  ActiveSet::Start start;
  Decoder{packed}(start.point, start.multipliers);
  return std::make_shared<Snapshot>(std::move(start));
}

}  // namespace conifer
