#pragma once

#include <vector>

#include "backend/relaxation/on_off/box_step.hpp"
#include "backend/relaxation/on_off/perspective_term.hpp"

namespace conifer {

/// Solves the perspective relaxation of an `OnOffProblem` at a node, from the point and multipliers of the last solve.
///
/// Rows and constraint terms enter an augmented Lagrangian, which Newton's method minimises over the few variables that
/// are not at zero, a bound or a threshold. The method only proposes: the bound is the exact minimum of a separable
/// minorant of the Lagrangian, which holds whatever the point and the multipliers.
class ActiveSet {
 public:
  struct Start {
    std::vector<Entry> point;
    std::vector<double> multipliers;  ///< Of the constraints, and then of each term's knapsack.
  };

  struct Goal {
    double cutoff = infinity;
    double accuracy = 0;    ///< Of the bound.
    double coarseness = 0;  ///< Or this share of its distance to the cutoff, if that is more.
    double feasibility = infinity;
  };

  ActiveSet(const OnOffProblem& problem, Budget& budget);
  ActiveSet(const ActiveSet&) = delete;
  ActiveSet& operator=(const ActiveSet&) = delete;

  OnOffNode node;

  /// Returns whether it reached the goal or the cutoff.
  bool solve(const Goal& goal);

  /// Proven. Infinite if the node is infeasible.
  [[nodiscard]] double bound() const { return bound_; }
  /// For an open variable, the bound rises by this if it is turned on, or by its negative if it is turned off.
  [[nodiscard]] Point reduced_costs() const { return reduced_costs_; }
  [[nodiscard]] Point point() const { return x_; }
  [[nodiscard]] std::span<const int> support() const { return support_; }
  [[nodiscard]] PerspectiveTerm& term(int k) { return terms_[k]; }
  /// The factor of a term in the Lagrangian.
  [[nodiscard]] double factor(int k) const { return problem_.terms[k].cost + constraints_[k].estimate; }

  [[nodiscard]] Start save() const;
  void restore(const Start& start);

 private:
  /// One for each term, where those of the objective have no sides, and then one for each row.
  struct Constraint {
    Interval sides;
    double multiplier = 0;
    double penalty = 1;
    double estimate = 0;  ///< The next multiplier, as of the last point.

    [[nodiscard]] double residual() const { return (estimate - multiplier) / penalty; }
  };

  [[nodiscard]] int term_count() const { return static_cast<int>(terms_.size()); }
  [[nodiscard]] Interval bounds(int j) const;
  /// The stretch of a variable's values, from its own in a direction, over which all terms are smooth.
  [[nodiscard]] Interval piece(int j, double direction) const;
  [[nodiscard]] double slope(int j, double direction) const;
  [[nodiscard]] double tolerance(const Goal& goal) const;
  /// How far the constraints are from holding: relative to their terms, and in units of the objective.
  [[nodiscard]] std::pair<double, double> errors() const;

  void calibrate(double stiffness);
  void evaluate();
  bool minimize(const Goal& goal);
  bool choose_free_variables();
  bool find_step();
  bool search_line(double descent);
  double lagrangian_bound(bool with_costs);

  const OnOffProblem& problem_;
  Budget& budget_;
  std::vector<PerspectiveTerm> terms_;
  std::vector<Constraint> constraints_;
  std::vector<double> rows_;  ///< Dense, row by row.
  std::vector<double> row_lengths_;
  double reach_ = 1;      ///< The length of the point.
  double steepness_ = 1;  ///< The size of the objective's slopes.

  std::vector<double> x_;
  std::vector<int> support_;
  std::vector<double> costs_;  ///< With the rows' part of the Lagrangian.
  double merit_ = 0;           ///< The augmented Lagrangian.
  double lagrangian_ = 0;

  std::vector<Entry> free_;  ///< The variables that move, each with the side of its value that it moves on.
  std::vector<double> gradient_;
  std::vector<double> hessian_;
  std::vector<Interval> pieces_;
  std::vector<Interval> room_;
  std::vector<double> origin_;
  std::vector<double> scratch_;
  std::vector<std::pair<double, Entry>> entering_;
  BoxStep step_;

  SeparableMinorant minorant_;
  double bound_ = -infinity;
  std::vector<double> reduced_costs_;
  std::vector<double> trial_costs_;
};

}  // namespace conifer
