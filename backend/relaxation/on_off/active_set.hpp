#pragma once

#include "backend/relaxation/on_off/newton_step.hpp"

namespace conifer {

/// Solves the relaxation of an `OnOffProblem` in which each group has its convex hull, from the mixture and the
/// multipliers of the last solve.
///
/// It is the method of multipliers, with Newton steps over the few groups that are in play. Those only propose: each
/// bound comes from the pricing, and holds whatever they did.
class ActiveSet {
 public:
  struct Start {
    std::vector<Share> shares;
    std::vector<Entry> multipliers;
  };

  struct Goal {
    double cutoff = infinity;
    double accuracy = 0;     ///< Of the bound.
    double coarseness = 0;   ///< Or this share of its distance to the cutoff, if that is more.
    double feasibility = 0;  ///< Of the rows, relative to their sizes.
    double work = infinity;  ///< What the solve may spend.
  };

  /// With the bounds of the conic problem's columns.
  ActiveSet(const OnOffProblem& problem, Point lower, Point upper, Budget& budget);
  ActiveSet(const ActiveSet&) = delete;
  ActiveSet& operator=(const ActiveSet&) = delete;

  void set_bounds(int column, double lower, double upper) { mixture_.set_bounds(column, lower, upper); }
  /// Returns whether it reached the goal or the cutoff.
  bool solve(const Goal& goal);
  /// After a solve: puts each group at a single point with the same lead, if that is feasible and as good within the
  /// goal. Returns whether it is.
  bool try_pure_points(const Goal& goal);

  /// Proven. Infinite if the node is infeasible.
  [[nodiscard]] double bound() const { return bound_; }
  /// For each allowed segment of a movable group, a value such that the bound rises by the difference from the least of
  /// the group's, if the group is kept to this segment.
  [[nodiscard]] Point segment_values() const { return segment_values_; }
  [[nodiscard]] const Mixture& mixture() const { return mixture_; }
  [[nodiscard]] Lagrangian& lagrangian() { return lagrangian_; }
  [[nodiscard]] const Lagrangian& lagrangian() const { return lagrangian_; }
  /// The factor of a term in the Lagrangian.
  [[nodiscard]] double factor(int k) const { return lagrangian_.factor(k, 1, multipliers_); }

  [[nodiscard]] Start save() const;
  void restore(const Start& start);

 private:
  /// How far the last point and multipliers are from a solution.
  struct Standing {
    double value = 0;  ///< Of the Lagrangian.
    double gap = 0;    ///< From there to its bound.
    double worth = 0;  ///< Of the rows' violations and slacks, by their multipliers.
    double violation = 0;
  };

  bool iterate(const Goal& goal);
  bool begin_solve();
  void move_anchors(double violation, const Goal& goal);
  Standing price();
  bool take_step(double least_gain);
  bool proves_infeasible();
  [[nodiscard]] static double tolerance_of(const Goal& goal, double value);

  const OnOffProblem& problem_;
  Budget& budget_;
  Mixture mixture_;
  Lagrangian lagrangian_;
  Pricing pricing_;
  WorkingSet working_set_;
  NewtonStep step_;
  std::vector<double> multipliers_;
  std::vector<double> first_multipliers_;
  double stiffness_ = 0;
  double anchored_violation_ = infinity;  ///< When the anchors last moved.
  double caution_ = 0;  ///< See `NewtonStep::find`. It is 1 after a step that went much too far, and then fades.
  double bound_ = -infinity;
  std::vector<double> segment_values_;
};

}  // namespace conifer
