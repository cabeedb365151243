#pragma once

#include "dcp/conic/problem.hpp"

namespace conifer {

/// A point is feasible if `max_violation` is at most this, on a problem that has been brought to its own units.
inline constexpr double feasibility_tolerance = 1e-6;

/// The Euclidean norm, without overflow.
double norm(Point values);

/// How far the values of a cone's members are from the cone: the least change of one head, or of the norm that the
/// heads bound, that repairs them. Each change counts relative to the member's scale. A head of scale 0 is exact and
/// cannot change, so `x^2 <= z` with a binary z at 0 is measured on |x|, not on its square. A matrix is repaired by
/// raising its diagonal.
double cone_violation(const Cone& cone, Point values, Point scales);

/// Where the `order` consecutive values start that are largest together.
std::size_t heaviest_window(Point values, std::size_t order);
/// The largest magnitude outside that window.
double special_set_violation(Point values, std::size_t order);
/// Bounds the members outside that window to 0, and returns where it starts.
std::size_t keep_heaviest_window(const SpecialSet& set, Point x, std::vector<double>& lower,
                                 std::vector<double>& upper);

/// The worst violation of a bound, an integrality condition, a special ordered set, a row or a cone, in units of 1.
/// Large values earn a form only the rounding error of its continuous terms, and not even that where it would swallow
/// the form's constant. Infinite if the point is not finite.
double max_violation(const ConicProblem& problem, Point x, bool with_integrality = true);

/// The worst violation of a row or a cone as a reader of the answer would measure it: relative to the form's largest
/// term, or to its least scale. Those of the rows come first, then those of the members.
double violation_of_terms(const ConicProblem& problem, Point x, Point least_scales);

}  // namespace conifer
