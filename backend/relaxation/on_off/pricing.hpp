#pragma once

#include "backend/relaxation/on_off/lagrangian.hpp"

namespace conifer {

/// The tangent of the Lagrangian along a segment, as a function of the position.
struct Parabola {
  double constant = 0;
  double slope = 0;
  double curvature = 0;

  [[nodiscard]] double at(double position) const { return constant + (slope + curvature * position) * position; }
  [[nodiscard]] double slope_at(double position) const { return slope + 2 * curvature * position; }
  /// Where it is least within a range. That may be infinite.
  [[nodiscard]] double lowest_in(Interval range) const {
    if (curvature > 0) return std::clamp(-slope / (2 * curvature), range.lower, range.upper);
    return slope > 0 ? range.lower : slope < 0 ? range.upper : std::clamp(0.0, range.lower, range.upper);
  }
};

/// Minimises the tangent of the Lagrangian over each group's allowed segments. The Lagrangian is convex in the slots
/// and moments, so its value less all that the groups can gain is a bound, whatever the mixture and the multipliers.
class Pricing {
 public:
  /// The best point of a group, and how much lower the tangent is there than at the group's mixture.
  struct Offer {
    int group = 0;
    Share share;
    double gain = 0;
  };

  Pricing(const OnOffProblem& problem, const Mixture& mixture, const Lagrangian& lagrangian, Budget& budget);

  /// With an objective weight of 0, a positive bound proves that the node is infeasible.
  void run(double objective_weight, Point multipliers);

  /// The sum of the gains. It is infinite if the tangent falls along a ray.
  [[nodiscard]] double gain() const { return gain_; }
  /// How much of that is lost if the leads that are general integers must be whole.
  [[nodiscard]] double loss_to_integrality() const { return loss_; }
  /// Of the groups that gain.
  [[nodiscard]] std::span<const Offer> offers() const { return offers_; }
  /// These are for the allowed segments of movable groups. The least values respect general integers.
  [[nodiscard]] const Parabola& along(int segment) const { return parabolas_[segment]; }
  [[nodiscard]] Point least_values() const { return least_values_; }

 private:
  void find_prices(double objective_weight, Point multipliers);
  void price_group(int group, double objective_weight, Point multipliers);
  [[nodiscard]] double slope_size(int segment, double objective_weight, Point multipliers) const;

  const OnOffProblem& problem_;
  const Mixture& mixture_;
  const Lagrangian& lagrangian_;
  Budget& budget_;
  std::vector<double> costs_;
  std::vector<double> slot_prices_;
  std::vector<Moments> moment_prices_;
  std::vector<Parabola> parabolas_;
  std::vector<double> least_values_;
  std::vector<Offer> offers_;
  double gain_ = 0;
  double loss_ = 0;
};

}  // namespace conifer
