#pragma once

#include <vector>

#include "backend/core/budget.hpp"
#include "backend/units/box.hpp"

namespace conifer {

/// An answer, from which the data are looked at again.
struct Viewpoint {
  Point x = {};
  double miss = near_miss;  ///< As in `View`.
};

/// Where each variable is measured from, and its size as seen from there.
struct Frame {
  std::vector<double> origin;
  std::vector<bool> is_fitted;  ///< As in `View`.
  std::vector<double> sizes;
  double miss = near_miss;         ///< As in `View`.
  bool is_partly_guessed = false;  ///< As in `Sizes`.
};

/// The origin is 0, but for variables that the constraints keep in a small region far from it, such as timestamps. An
/// integer's origin is whole, and a member of a special ordered set keeps its own.
Frame choose_frame(const ConicProblem& problem, const Box& box, const Viewpoint& answer, Budget& budget);

}  // namespace conifer
