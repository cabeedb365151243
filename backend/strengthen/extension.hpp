#pragma once

#include <functional>
#include <vector>

#include "backend/core/tolerances.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// A problem with more variables than the one that it came from, and the same points where the integers are whole.
struct Extension {
  using Definition = std::function<double(Point)>;

  ConicProblem problem;
  std::vector<Definition> definitions;  ///< The value of each new variable at an integer point, given those before it.

  Affine add_variable(double lower, Definition definition) {
    definitions.push_back(std::move(definition));
    return Affine::variable(problem.add_variable(lower));
  }

  /// A variable that is at least |bases|^2 / divisor.
  Affine add_quotient(const std::vector<Affine>& bases, const Affine& divisor) {
    Affine quotient = add_variable(0, [=](Point x) {
      double squares = 0;
      for (const Affine& base : bases) squares += base.at(x) * base.at(x);
      return divisor.at(x) > tolerance::rounding ? squares / divisor.at(x) : 0;
    });
    bound_squares(bases, quotient, divisor);
    return quotient;
  }

  /// |bases|^2 <= first * second.
  void bound_squares(std::vector<Affine> bases, const Affine& first, const Affine& second) {
    bases.insert(bases.begin(), {0.5 * first, second});
    problem.add_cone(ConeKind::rotated, std::move(bases));
  }

  [[nodiscard]] std::vector<double> extend(Point x) const {
    std::vector<double> extended(x.begin(), x.end());
    for (const Definition& definition : definitions) extended.push_back(definition(extended));
    return extended;
  }
};

}  // namespace conifer
