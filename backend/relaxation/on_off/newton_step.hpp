#pragma once

#include "backend/relaxation/on_off/bent_path.hpp"
#include "backend/relaxation/on_off/working_set.hpp"

namespace conifer {

/// A Newton step on the augmented Lagrangian, over a working set.
///
/// A member with weight t at position r has two unknowns: a change of its weight, taken from the group's first member,
/// and a slide s, which is the change of t r beyond what that brings. All slots and the mean lead are linear in these.
/// The mean square is not: t r^2 gains s^2 / t beyond its tangent. The step keeps to the segments, since
/// lower <= r + s / (new weight) <= upper is linear too, and it meets each row's penalty where that sets in.
class NewtonStep {
 public:
  NewtonStep(const OnOffProblem& problem, Mixture& mixture, Lagrangian& lagrangian, Budget& budget);

  /// The rows curve as the larger of `multipliers` and their estimates say, and at least as `caution` times a
  /// typical multiplier would. Returns false if the arithmetic fails.
  bool find(const WorkingSet& set, Point multipliers, double caution);
  /// The derivative of the merit along the step.
  [[nodiscard]] double descent() const { return descent_; }
  [[nodiscard]] std::size_t size() const { return moves_.size(); }
  /// The estimates of the multipliers at the step's end, were all rows linear.
  [[nodiscard]] Point predicted_multipliers() const { return predicted_; }
  /// Puts the mixture at a share of the step from where it was at `find`.
  void take(const WorkingSet& set, double length);

 private:
  /// The numbers of a member's unknowns and limits, or -1.
  struct Numbers {
    int weight = -1;
    int slide = -1;
    int empty = -1;  ///< The limit at a weight of 0, for one that does not slide.
    std::array<int, 2> ends{-1, -1};
    Interval reach;  ///< The positions at those ends.
  };

  void add_unknowns(const WorkingSet::Group& group, std::span<const WorkingSet::Member> members);
  int add_unknown(int group, const Moments& change, Point slot_changes);
  void add_limits(std::span<const WorkingSet::Member> members, std::span<Numbers> numbers);
  void add_terms(Point multipliers, double caution);
  void add_rows();
  void add_entry(int row, int unknown, double value);
  [[nodiscard]] std::optional<Share> moved(const Share& share, const Numbers& numbers, double weight,
                                           double length) const;

  const OnOffProblem& problem_;
  Mixture& mixture_;
  Lagrangian& lagrangian_;
  Budget& budget_;

  std::vector<Numbers> numbers_;  ///< For each member.
  std::vector<Move> moves_;       ///< For each unknown, as are the next three.
  std::vector<double> slide_curvatures_;
  std::vector<double> squared_lengths_;
  std::vector<double> gradient_;
  std::vector<double> hessian_;
  std::vector<std::vector<Entry>> normals_;  ///< Of each row in the unknowns.
  std::vector<int> touched_rows_;
  BentPath path_;
  double descent_ = 0;
  std::vector<double> predicted_;
  std::vector<double> scratch_;
  std::vector<Entry> normal_;
  std::vector<Share> shares_;
};

}  // namespace conifer
