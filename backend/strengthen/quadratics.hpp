#pragma once

#include "backend/presolve/presolve.hpp"
#include "backend/strengthen/switches.hpp"

namespace conifer {

/// A second-order or rotated cone, read as |bases|^2 <= head * scale. If either factor is constant, it is the scale.
struct Quadratic {
  std::vector<Affine> bases;
  Affine head;
  Affine scale;
  bool is_norm = false;  ///< The head and the scale are the same.

  [[nodiscard]] bool has_constant_scale() const { return scale.terms.empty(); }
  /// Whether its bases have variables that rest at zero under two different switches.
  [[nodiscard]] bool spans_switches(const Switches& switches) const;
};

std::optional<Quadratic> as_quadratic(ConeKind kind, std::vector<Affine> members);
std::optional<Quadratic> as_quadratic(const ConicProblem& problem, const Cone& cone);

/// Brings the quadratics of a presolved problem into view, each as one cone over the variables that it is really about.
/// A variable that only names a member of some cones is replaced by its equation. Squares whose epigraphs are summed in
/// one row or in the objective become one cone, unless they are separable by their switches.
Presolved gather_quadratics(const ConicProblem& problem, const Switches& switches);

/// The same for a solver that does not mind dense rows. All states are eliminated first, and summed squares become one
/// cone if any of them has two variables.
Presolved gather_densely(const ConicProblem& problem);

}  // namespace conifer
