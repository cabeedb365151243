#pragma once

#include <vector>

#include "backend/relaxation/on_off/groups/on_off_problem.hpp"

namespace conifer {

/// A point on a segment, with its weight in the mixture of its group.
struct Share {
  int segment = 0;
  double position = 0;
  double weight = 1;
};

/// The means of a group's lead, of its square and of its magnitude over the group's shares. Where a binary z switches a
/// lead w, the mean square is the perspective w^2 / z. Derivatives by the three are held in this form too.
struct Moments {
  double lead = 0;
  double square = 0;
  double magnitude = 0;
};

inline double dot(const Moments& a, const Moments& b) {
  return a.lead * b.lead + a.square * b.square + a.magnitude * b.magnitude;
}

/// A point in the convex hull of each group, as weights on a few points of the segments that a node allows.
class Mixture {
 public:
  Mixture(const OnOffProblem& problem, Point lower, Point upper);

  /// Of a column of the conic problem. Only those of integers count.
  void set_bounds(int column, double lower, double upper);
  /// Moves each group that the bounds exclude to an allowed point with the nearest lead. Returns false if a group has
  /// none. All below needs this after a change of bounds.
  bool fit_to_bounds();

  /// The allowed positions. The ends cross if there are none.
  [[nodiscard]] Interval range(int segment) const { return ranges_[segment]; }
  [[nodiscard]] bool allows(int segment) const { return ranges_[segment].lower <= ranges_[segment].upper; }
  /// The groups that have more than one allowed point.
  [[nodiscard]] std::span<const int> movable_groups() const { return movable_; }

  [[nodiscard]] std::span<const Share> shares(int group) const { return shares_[group]; }
  void set_shares(int group, std::span<const Share> shares);
  /// Where a group is when nothing uses it: at its least lead, with the fewest binaries on.
  [[nodiscard]] const Share& home(int group) const { return homes_[group]; }
  /// The shares of all groups that are not at home, in the order of the groups.
  [[nodiscard]] std::vector<Share> save() const;
  void restore(std::span<const Share> saved);

  [[nodiscard]] Point values() const { return values_; }
  [[nodiscard]] Point activities() const { return activities_; }
  [[nodiscard]] double cost() const { return cost_; }
  [[nodiscard]] std::span<const Moments> moments() const { return moments_; }

 private:
  void update_ranges(int group);
  void move_into_ranges(int group);
  [[nodiscard]] bool is_at_home(int group) const;
  void sum_afresh();

  const OnOffProblem& problem_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<std::vector<int>> groups_of_;  ///< For each integer column.
  std::vector<int> changed_groups_;
  std::vector<Interval> ranges_;
  std::vector<int> freedom_;  ///< For each group, 0, 1 or more allowed points.
  std::vector<int> movable_;

  std::vector<Share> homes_;
  std::vector<std::vector<Share>> shares_;
  std::vector<double> values_;  ///< Of the slots.
  std::vector<Moments> moments_;
  std::vector<double> activities_;
  double cost_ = 0;
};

}  // namespace conifer
