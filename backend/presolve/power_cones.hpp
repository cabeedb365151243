#pragma once

#include "dcp/conic/problem.hpp"

namespace conifer {

/// The same problem with only power cones of two heads and one more member. A weighted mean of many becomes a balanced
/// tree of means of two, and one of equal weights a rotated cone. Variables and rows keep their places; new variables
/// follow them.
ConicProblem split_power_cones(ConicProblem problem);

/// From multipliers of the members of the split problem to those of the problem's own.
std::vector<double> duals_before_split(const ConicProblem& problem, Point split_duals);

}  // namespace conifer
