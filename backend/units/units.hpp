#pragma once

#include <vector>

#include "backend/core/budget.hpp"
#include "backend/units/origin.hpp"

namespace conifer {

/// The units in which a problem's numbers are near 1. They come from its own data, so a problem that is stated in other
/// units has other units here, and is the same in them. They are powers of two, by which scaling is exact, except for
/// the norm of a power cone.
struct Units {
  /// A variable is `origin + unit * y`.
  std::vector<double> origin;
  std::vector<double> variables;
  std::vector<double> rows;
  /// These keep the shape of each cone, but for the first member of an exponential one: see `exponent_shift`.
  std::vector<double> members;
  /// For each variable, whether it is continuous and nothing keeps it from straying far.
  std::vector<bool> has_room;
  double objective = 1;
  /// A small but typical term of the objective, in that unit. It is 0 if there is no term.
  double objective_term = 0;

  /// x0 >= x1 exp(x2 / x1) holds for the members in their units if this multiple of x1 is added to x2.
  [[nodiscard]] double exponent_shift(const Cone& cone) const {
    return std::log(members[cone.first + 1] / members[cone.first]);
  }
};

Units units_of(const ConicProblem& problem, Budget& budget, const Viewpoint& answer = {});

}  // namespace conifer
