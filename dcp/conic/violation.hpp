#pragma once

#include "dcp/conic/problem.hpp"

namespace conifer {

/// A point is feasible if `max_violation` is at most this.
inline constexpr double feasibility_tolerance = 1e-6;

/// The Euclidean norm, without overflow.
double norm(Point values);

/// How far the values of a cone's members are from the cone: the least relative change of one head, or of the norm
/// that the heads bound, that repairs them. A head changes relative to its scale. One of scale 0 is exact and cannot
/// change, so `x^2 <= z` with a binary z at 0 is measured on |x|, not on its square. A matrix counts by its least
/// eigenvalue, relative to its largest entry.
double cone_violation(const Cone& cone, Point values, Point scales);

/// The largest magnitude outside the `order` consecutive values that are largest together.
double special_set_violation(Point values, std::size_t order);
/// Bounds the members outside that window to 0, and returns where it starts.
std::size_t keep_heaviest_window(const SpecialSet& set, Point x, std::vector<double>& lower,
                                 std::vector<double>& upper);

/// The worst violation of a bound, an integrality condition, a special ordered set, a row or a cone. A row counts
/// relative to the larger of 1 and its largest term that is not an integer's. Infinite if the point is not finite.
double max_violation(const ConicProblem& problem, Point x, bool with_integrality = true);

}  // namespace conifer
