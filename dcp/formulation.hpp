#pragma once

#include <unordered_map>
#include <vector>

#include "dcp/atom_writer.hpp"
#include "dcp/conic/problem.hpp"
#include "dcp/discrete/account.hpp"
#include "dcp/discrete/settings.hpp"
#include "frontend/model/instance.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

/// A model as a conic problem. The instance's variables and rows come first, in their order; after them come those
/// that its discrete constructs and its atoms need. Each distinct nonlinear subexpression has one variable and its own
/// cones, so a sum of squares stays separable.
struct Formulation {
  ConicProblem problem;
  /// Rows that were replaced by others with the same points, and what their duals must be divided by.
  std::vector<std::pair<std::size_t, Affine>> slopes;

  std::vector<AtomForm> atoms;  ///< By ascending column.

  DiscreteSettings settings;
  std::optional<Diagnostic> warning;  ///< That quadratics were repaired.
  std::vector<ConstructAccount> constructs;
  /// The `interp` nodes of the instance that may have jumps, with the variable that says which limit is meant.
  std::unordered_map<std::size_t, int> table_columns;

  /// The values of the instance's variables and nodes at a point of the size that the data suggest. They give the
  /// appraisal its units, and are empty for a linear model.
  std::vector<double> typical_variables;
  std::vector<double> typical_nodes;

  static constexpr int objective_row = -1;
  /// The atoms that some rows of the instance use, directly or through other atoms.
  [[nodiscard]] std::vector<const AtomForm*> atoms_under(std::span<const int> rows) const;

  /// For when `problem` has been replaced by another formulation of the same instance.
  void forget_added_columns() {
    slopes.clear();
    atoms.clear();
    table_columns.clear();
  }

  /// Turns the duals of the problem's rows at a point into those of the instance's.
  void restore_duals(Point x, std::vector<double>& row_duals) const;
};

/// Throws an `InputError` if the model cannot be proven convex.
Formulation formulate(const Instance& instance, const DiscreteSettings& settings = {});

}  // namespace conifer
