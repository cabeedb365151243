#pragma once

#include <vector>

#include "dcp/conic/problem.hpp"
#include "frontend/instance.hpp"

namespace conifer {

/// A model as a conic problem. The instance's variables and rows come first, in their order; after them come those
/// that its atoms need. Each distinct nonlinear subexpression has one variable and its own cones, so a sum of squares
/// stays separable.
struct Formulation {
  ConicProblem problem;
  /// Rows that were replaced by others with the same points, and what their duals must be divided by.
  std::vector<std::pair<std::size_t, Affine>> slopes;

  /// The rows and cones that one call of an atom became.
  struct AtomForm {
    int column;
    int first_row;
    int end_row;
    int first_cone;
    int end_cone;
  };
  std::vector<AtomForm> atoms;  ///< By ascending column.

  static constexpr int objective_row = -1;
  /// The atoms that some rows of the instance use, directly or through other atoms.
  [[nodiscard]] std::vector<const AtomForm*> atoms_under(std::span<const int> rows) const;

  /// Turns the duals of the problem's rows at a point into those of the instance's.
  void restore_duals(Point x, std::vector<double>& row_duals) const;
};

/// Throws an `InputError` if the model cannot be proven convex.
Formulation formulate(const Instance& instance);

/// A point as the model's own expressions see it.
struct Appraisal {
  double objective = 0;
  double violation = 0;  ///< Of the worst row, relative to the larger of 1 and its largest term.
};

/// Evaluates the instance at a point that is feasible for its conic problem. At the very edge of a domain, where an
/// expression has only a limit (`x*log(x)` at 0), the conic problem's word stands.
Appraisal appraise(const Instance& instance, const ConicProblem& problem, Point x);

}  // namespace conifer
