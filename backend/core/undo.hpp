#pragma once

#include <vector>

#include "dcp/conic/interval.hpp"

namespace conifer {

/// Maps points of a presolved problem back to the original.
struct Undo {
  /// A variable that was removed, as a function of those that remained at the time: `value` plus a sum of squares,
  /// moved into a range.
  struct Step {
    int column;
    Affine value;
    std::vector<Affine> squares = {};
    Interval range = {};
  };

  int original_size = 0;
  std::vector<int> kept;          ///< The original column of each presolved one.
  std::vector<int> kept_members;  ///< Likewise for the members of cones, once power cones are split.
  std::vector<Step> steps;
  std::vector<Step> added;  ///< New variables, as functions of the older ones.

  [[nodiscard]] std::vector<double> restore(Point x) const;
  /// The other way: a point of the original in the presolved variables. Empty if these do not follow from it.
  [[nodiscard]] std::vector<double> project(Point x) const;
};

}  // namespace conifer
