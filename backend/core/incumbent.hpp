#pragma once

#include <functional>
#include <vector>

#include "backend/core/hooks.hpp"
#include "backend/core/settings.hpp"
#include "dcp/conic/problem.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {

/// The best point so far, and the only door through which a point becomes an answer: each is checked against the
/// problem as it was given. Values and bounds here are those of a minimisation.
class Incumbent {
 public:
  using Restore = std::function<std::vector<double>(Point)>;
  /// Gives the last word on a point of the view that is feasible to a tolerance. If that is the best, it calls `adopt`.
  using PointChecker = std::function<bool(Point, double tolerance)>;

  Incumbent(const ConicProblem& original, const Settings& settings, const Hooks& hooks);

  /// From now on, points are those of a transformed problem with the same objective values. `point` is the best one
  /// in its variables, if that is known.
  void view_through(const ConicProblem& transformed, Restore restore, std::vector<double> point = {});
  /// Before a search of what is left: the bound of what is not, and that which was proven for the whole.
  void restart(double excluded, double proven_before);

  /// In a parallel search the coordinator keeps the best point, and talks to the caller. This one then only follows it.
  void defer_to(PointChecker checker);
  void adopt(double value, std::vector<double> point);

  /// Rounds the integers, puts the idle members of sets to 0, and keeps the point if it is then feasible and better.
  /// Returns whether it is feasible.
  bool offer(Point point, double tolerance = feasibility_tolerance);
  /// The same for a point of the interior-point method, which stays a little off the bounds that it is meant to be at.
  bool offer_interior(Point point);
  /// Whether the point is feasible once its integers are rounded.
  [[nodiscard]] bool survives_rounding(Point point) const;
  /// Asks only for points below a value, as if there were an incumbent that gave this cutoff.
  void demand_below(double value) { cutoff_ = demanded_ = value; }

  /// How far below a value the gap reaches.
  [[nodiscard]] double allowance(double value) const;
  [[nodiscard]] bool exists() const { return value_ < infinity; }
  [[nodiscard]] double value() const { return value_; }
  /// In the variables of the current view. Empty if it was found under another.
  [[nodiscard]] Point point() const { return viewed_; }
  /// A node whose bound reaches this cannot improve on the incumbent by more than the gap.
  [[nodiscard]] double cutoff() const { return cutoff_; }
  /// A point above this is worse than the incumbent, so ruling it out costs the final bound nothing.
  [[nodiscard]] double ceiling() const { return attainable(cutoff_) >= value_ ? cutoff_ : std::min(value_, demanded_); }
  [[nodiscard]] bool prunes(double bound) const { return bound >= cutoff_; }
  /// The least value that a point can have at or above a bound: more than the bound if the objective moves in steps.
  [[nodiscard]] double attainable(double bound) const;

  /// What a bound proves, if anything.
  [[nodiscard]] std::optional<Status> status_at(double bound) const;
  [[nodiscard]] Progress progress(double bound) const;
  [[nodiscard]] Solution solution(Status status, double bound) const;
  /// The end of a search that has reached a bound, and was perhaps stopped.
  [[nodiscard]] Solution conclusion(std::optional<Status> stopped, double bound) const;
  [[nodiscard]] double proven(double bound) const { return std::max(floor_, std::min(attainable(bound), excluded_)); }
  [[nodiscard]] double excluded() const { return excluded_; }
  [[nodiscard]] const ConicProblem& original() const { return *original_; }

 private:
  [[nodiscard]] std::vector<double> rounded_original(Point point) const;
  void update_cutoff();
  void add_to_pool(double objective, const std::vector<double>& x);

  const ConicProblem* original_;
  const Settings* settings_;
  const Hooks* hooks_;
  PointChecker checker_;
  const ConicProblem* transformed_;
  Restore restore_;
  double least_gap_;
  double step_ = 0;  ///< All objective values are `offset_` plus a multiple of this, if it is not 0.
  double offset_ = 0;
  double value_ = infinity;
  double cutoff_ = infinity;
  double demanded_ = infinity;
  double excluded_ = infinity;
  double floor_ = -infinity;
  double violation_ = 0;
  std::vector<double> x_;
  std::vector<double> viewed_;
  std::vector<PooledPoint> pool_;
};

}  // namespace conifer
