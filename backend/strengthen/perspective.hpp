#pragma once

#include "backend/strengthen/switches.hpp"

namespace conifer {

/// Puts a cone into its perspective if one switch pins all its variables but for an epigraph in one member.
///
/// Let the members be m(x), equal to a constant b when the switch z is off, where the epigraph's member must be at
/// least some b_h. Then m(x) - (1 - z) b lies in the cone: it is m(x) at z = 1, and the apex, but for the epigraph's
/// excess, at z = 0. This is the convex hull (Günlük and Linderoth, "Perspective reformulations of mixed integer
/// nonlinear programs with indicator variables"). Returns whether the members changed.
bool take_perspective(const Cone& cone, std::vector<Affine>& members, const Switches& switches);

}  // namespace conifer
