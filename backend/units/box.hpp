#pragma once

#include <vector>

#include "dcp/conic/problem.hpp"

namespace conifer {

/// How much of a value counts as a size. Up to a hundred, as in shares and percentages, all of it does. Further out it
/// is more and more likely to be a position, such as a date, whose last digits are the ones that matter.
double size_in(double value);

/// Where the variables can be, as far as a few passes over the constraints tell. It guides the choice of units, and
/// proves nothing.
struct Box {
  explicit Box(const ConicProblem& problem);

  /// The value that is nearest to 0.
  [[nodiscard]] double corner(int column) const { return std::max(lower[column], std::min(0.0, upper[column])); }
  /// Whether the column has no more room than the rounding error of its value.
  [[nodiscard]] bool pins(int column) const;

  std::vector<double> lower;
  std::vector<double> upper;
};

/// A difference below this share of the sizes in it is within the feasibility tolerance, with room to spare.
inline constexpr double near_miss = 3e-7;
/// A difference below this share of the magnitudes in it is what rounding has left of 0.
inline constexpr double residue = 1e-12;

}  // namespace conifer
