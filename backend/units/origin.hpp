#pragma once

#include <vector>

#include "backend/core/budget.hpp"
#include "backend/units/box.hpp"

namespace conifer {

/// Where each variable is measured from, and its size as seen from there.
struct Frame {
  std::vector<double> origin;
  std::vector<bool> is_fitted;  ///< As in `View`.
  std::vector<double> sizes;
  double miss = near_miss;  ///< As in `View`.
};

/// The origin is 0, but for variables that the constraints keep in a small region far from it, such as timestamps. An
/// integer's origin is whole, and a member of a special ordered set keeps its own.
/// `near` is empty, or a point that the optimum is likely to be near.
Frame choose_frame(const ConicProblem& problem, const Box& box, Point near, const Budget& budget);

}  // namespace conifer
