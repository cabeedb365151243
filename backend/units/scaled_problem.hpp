#pragma once

#include <optional>
#include <vector>

#include "backend/core/solution.hpp"
#include "backend/core/undo.hpp"
#include "backend/units/rebase.hpp"
#include "backend/units/units.hpp"

namespace conifer {

/// A problem in its own units, where an absolute tolerance is one relative to the data, and the way back.
class ScaledProblem {
 public:
  /// Bounds and sides far above the data are idle in most problems, and only harm the arithmetic.
  enum class FarBounds { left_out, kept };

  /// `given` must outlive this. The solver's feasibility tolerance comes to mean `tolerance` of each form's unit.
  ScaledProblem(const ConicProblem& given, Units units, double tolerance, FarBounds far_bounds, Budget& budget);

  [[nodiscard]] const ConicProblem& given() const { return given_; }
  [[nodiscard]] const ConicProblem& problem() const { return problem_; }
  [[nodiscard]] double objective_unit() const { return units_.objective; }
  [[nodiscard]] double objective_term() const { return units_.objective_term > 0 ? units_.objective_term : 1; }
  /// What the objective loses to rounding when it is evaluated in the variables as given, with their far origin.
  [[nodiscard]] double objective_error() const;
  /// The same for the terms of a rebasing, relative to a term of the objective.
  [[nodiscard]] double rebasing_error() const;

  /// If so, its data are others than those that the units came from.
  [[nodiscard]] bool is_rebased() const { return rebasing_.has_value(); }
  /// If so, only the LP can prove a bound.
  [[nodiscard]] bool defeats_interior_points(Budget& budget) const {
    return !problem_.cones.empty() && hides_a_direction(problem_, units_.has_room, budget);
  }

  /// Whether the problem lacks far bounds, so that it is only a relaxation; and whether a point needs them.
  [[nodiscard]] bool is_relaxed() const { return is_relaxed_; }
  [[nodiscard]] bool crosses_far_bound(Point y) const;

  /// Moves the sides of the rows out by nearly all of the tolerance.
  void widen_rows();

  /// Within the bounds as given.
  [[nodiscard]] std::vector<double> given_point(Point y) const;
  /// A value that is NaN stays so, if it is an integer's.
  [[nodiscard]] std::vector<double> own_point(Point x) const;
  /// Whether a point of the problem as given is feasible, both in the units and relative to its terms.
  [[nodiscard]] bool accepts(Point x) const;
  /// Turns values, points and duals into those of the problem as given.
  void restore(Progress& progress) const;
  void restore(Solution& solution) const;
  void restore_duals(std::vector<double>& rows, std::vector<double>& members) const;

  /// Whether the variables are others than those given. The two maps between them are then reductions like any other.
  [[nodiscard]] bool changes_variables() const;
  [[nodiscard]] Undo to_given() const;
  [[nodiscard]] Undo to_own() const;
  /// Each set of variables as forms over the other.
  [[nodiscard]] std::vector<Affine> given_variables() const;
  [[nodiscard]] std::vector<Affine> own_variables() const;

 private:
  [[nodiscard]] ConicProblem in_units(Point origin) const;
  [[nodiscard]] Affine in_units(Entries entries, double constant, double unit, Point origin) const;
  void leave_out_far_bounds();
  [[nodiscard]] std::vector<double> unclamped_point(Point y) const;
  [[nodiscard]] double violation(Point x) const;
  [[nodiscard]] std::vector<double> with_short_decimals(std::vector<double> x) const;

  const ConicProblem& given_;
  Units units_;
  double tolerance_;
  double stretch_;  ///< The power of two by which the tolerance differs from the solver's. It is in the forms' units.
  std::vector<double> least_scales_;  ///< For `violation_of_terms`.
  ConicProblem problem_;
  bool is_relaxed_ = false;
  std::optional<Rebasing> rebasing_;
  /// Only scaled, which is exact, so that a point can be checked as the caller gets it. Absent if that is `problem_`.
  std::optional<ConicProblem> unmoved_;
};

}  // namespace conifer
