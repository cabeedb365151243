#pragma once

#include <optional>
#include <string>

#include "backend/core/budget.hpp"
#include "backend/core/settings.hpp"
#include "backend/strengthen/extension.hpp"
#include "backend/strengthen/switches.hpp"

namespace conifer {

/// What strengthening did, for the log.
struct Strengthening {
  int perspectives = 0;  ///< Cones over one switch.
  int quadratics = 0;    ///< Cones that gave a separable part.
  int variables = 0;     ///< In those parts.
  int pairs = 0;
  bool hulls = false;
  /// Of the continuous relaxation as a minimisation, where they are known. NaN is not worth finding.
  double plain_bound = -infinity;
  double bound = -infinity;

  /// One or two lines, with the bounds in the problem's own sense.
  /// The unit is negative for a maximisation.
  [[nodiscard]] std::string describe(double objective_unit) const;
};

struct Strengthened {
  Extension extension;
  Strengthening account;
};

/// Rewrites the cones over switched variables of a minimisation with gathered quadratics. Returns nothing if there is
/// none, or if the choice is automatic and nothing pays.
std::optional<Strengthened> strengthen(const ConicProblem& problem, const Switches& switches, Strengthen choice,
                                       Budget& budget);

}  // namespace conifer
