#pragma once

#include <vector>

#include "dcp/conic/problem.hpp"

namespace conifer {

/// A problem in the form that its LP holds. The original variables and rows come first.
///
/// A cone |y| <= t with many members is written as y_k^2 <= 2 w_k t and 2 sum w_k <= t. Polyhedra over these small
/// cones project to ones with exponentially many facets (Vielma, Dunning, Huchette and Lubin, "Extended formulations
/// in mixed integer conic quadratic programming"). A member with many terms gets a variable, so that cuts stay short.
struct Lifting {
  ConicProblem problem;
  /// For each cone here, how many pieces its original cone was split into.
  std::vector<int> siblings;
};

Lifting lift(const ConicProblem& problem);

}  // namespace conifer
