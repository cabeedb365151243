#pragma once

#include "dcp/conic/interval.hpp"
#include "dcp/conic/problem.hpp"

/// Closed forms on the boundaries of all cones but the semidefinite one. A power cone has two heads here.
namespace conifer {

/// The most that the norm under some heads can be.
double radius_under(const Cone& cone, Point heads);

/// The value of a member with a safe direction at which the others put the point on the boundary. It is not finite if
/// there is none.
double boundary_value(const Cone& cone, Point values, int member);

/// Narrows the ranges of a cone's members to what each leaves for the others, with a margin for rounding.
void narrow_members(const Cone& cone, std::span<Interval> ranges);

}  // namespace conifer
