#include "backend/relaxation/on_off/pricing.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/relaxation/on_off/terms/kernels.hpp"

namespace conifer {
namespace {

/// A position is far if it is so many times the size of the group's own, or of a unit, away. No step goes there.
constexpr double far_away = 1e3;
/// A slope below this share of its terms is their rounding error, magnified by the penalties.
constexpr double slope_noise = 1e-11;

/// The least value at a whole position.
double least_at_integers(const Parabola& parabola, double lowest, Interval range) {
  double least = infinity;
  for (const double position : {std::floor(lowest), std::ceil(lowest)}) {
    if (position >= range.lower - tolerance::integrality && position <= range.upper + tolerance::integrality)
      least = std::min(least, parabola.at(position));
  }
  return std::isinf(least) ? parabola.at(lowest) : std::max(least, parabola.at(lowest));
}

}  // namespace

Pricing::Pricing(const OnOffProblem& problem, const Mixture& mixture, const Lagrangian& lagrangian, Budget& budget)
    : problem_(problem),
      mixture_(mixture),
      lagrangian_(lagrangian),
      budget_(budget),
      moment_prices_(problem.groups.size()),
      parabolas_(problem.segments.size()),
      least_values_(problem.segments.size()) {
  for (const OnOffProblem::Slot& slot : problem.slots) costs_.push_back(slot.cost);
}

void Pricing::run(double objective_weight, Point multipliers) {
  find_prices(objective_weight, multipliers);
  offers_.clear();
  gain_ = loss_ = 0;
  for (const int group : mixture_.movable_groups()) price_group(group, objective_weight, multipliers);
  constexpr double work_a_segment = 0.012;
  const double segments_a_group = static_cast<double>(problem_.segments.size()) / problem_.group_count();
  budget_.spend(work_a_segment * (1 + segments_a_group) * static_cast<double>(mixture_.movable_groups().size()));
}

void Pricing::find_prices(double objective_weight, Point multipliers) {
  constexpr double work_an_entry = 8e-4;
  slot_prices_.assign(costs_.size(), 0);
  kernel::add_scaled(objective_weight, costs_, slot_prices_);
  for (int i = 0; i < problem_.rows.size(); ++i) {
    const double multiplier = multipliers[i];
    if (multiplier == 0) continue;
    for (const auto [slot, value] : problem_.rows[i]) slot_prices_[slot] += multiplier * value;
    budget_.spend(work_an_entry * static_cast<double>(problem_.rows[i].size()));
  }
  for (const int group : mixture_.movable_groups()) moment_prices_[group] = {};
  for (int k = 0; k < lagrangian_.term_count(); ++k) {
    const double factor = lagrangian_.factor(k, objective_weight, multipliers);
    if (factor != 0) lagrangian_.term(k).add_slopes(factor, mixture_.movable_groups(), moment_prices_);
  }
}

void Pricing::price_group(int g, double objective_weight, Point multipliers) {
  const OnOffProblem::Group& group = problem_.groups[g];
  const Moments& prices = moment_prices_[g];
  const double* slot_prices = &slot_prices_[group.first_slot];
  const Moments& moments = mixture_.moments()[g];
  double current = dot(prices, moments);
  for (int k = 0; k < group.slots; ++k) current += slot_prices[k] * mixture_.values()[group.first_slot + k];
  Share best;
  double least = infinity;
  double least_whole = infinity;
  for (int s = group.first_segment; s < group.first_segment + group.segments; ++s) {
    least_values_[s] = infinity;
    if (!mixture_.allows(s)) continue;
    const OnOffProblem::Segment& segment = problem_.segments[s];
    const double lead = segment.fixed_lead;
    Parabola parabola = segment.moves_lead ? Parabola{0, prices.lead + segment.side() * prices.magnitude, prices.square}
                                           : Parabola{dot(prices, {lead, lead * lead, std::abs(lead)})};
    const OnOffProblem::Coordinate* coordinates = &problem_.coordinates[segment.first_coordinate];
    for (int k = 0; k < group.slots; ++k) {
      parabola.constant += slot_prices[k] * coordinates[k].origin;
      parabola.slope += slot_prices[k] * coordinates[k].direction;
    }
    parabolas_[s] = parabola;
    const Interval range = mixture_.range(s);
    double position = parabola.lowest_in(range);
    double value = parabola.at(position);
    if (std::abs(position) > far_away) {
      const Share& first = mixture_.shares(g)[0];
      const double own = segment.moves_lead ? moments.lead : first.segment == s ? first.position : 0;
      const double near = std::clamp(own, range.lower, range.upper);
      const double reach = far_away * (1 + std::abs(near));
      const double exact = std::isinf(position) ? -infinity : value;
      position = std::clamp(position, near - reach, near + reach);
      value = parabola.at(position);
      const bool is_noise =
          std::abs(parabola.slope_at(near)) <= slope_noise * slope_size(s, objective_weight, multipliers);
      if (!is_noise) gain_ += value - exact;
    }
    const bool is_whole = group.integer_column >= 0 && segment.moves_lead;
    least_values_[s] = is_whole ? least_at_integers(parabola, position, range) : value;
    least_whole = std::min(least_whole, least_values_[s]);
    if (value < least) {
      least = value;
      best = {s, position, 0};
    }
  }
  gain_ += current - least;
  loss_ += least_whole - least;
  if (least < current) offers_.push_back({g, best, current - least});
}

double Pricing::slope_size(int s, double objective_weight, Point multipliers) const {
  const OnOffProblem::Segment& segment = problem_.segments[s];
  double size = 0;
  int slot = problem_.groups[segment.group].first_slot;
  for (const OnOffProblem::Coordinate& coordinate : problem_.coordinates_of(segment)) {
    double own = std::abs(objective_weight * costs_[slot]);
    for (const auto [row, value] : problem_.columns[slot]) own += std::abs(multipliers[row] * value);
    size += own * std::abs(coordinate.direction);
    ++slot;
  }
  for (int k = 0; segment.moves_lead && k < lagrangian_.term_count(); ++k)
    size += lagrangian_.factor(k, objective_weight, multipliers) * lagrangian_.term(k).slope_size(segment.group);
  return size;
}

}  // namespace conifer
