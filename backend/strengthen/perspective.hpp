#pragma once

#include "backend/strengthen/switches.hpp"

namespace conifer {

/// Puts a cone into its perspective if one switch pins all its variables but for an epigraph in one member.
///
/// Let the members be m(x), equal to a constant b when the switch z is off, where the epigraph's member must be at
/// least some b_h. Then m(x) - (1 - z) b lies in the cone: it is m(x) at z = 1, and the apex, but for the epigraph's
/// excess, at z = 0. This is the convex hull (Günlük and Linderoth, "Perspective reformulations of mixed integer
/// nonlinear programs with indicator variables"). Returns whether the members changed.
///
/// The epigraph may also be the one member under a norm, as in t^2 <= x, if `pressures` has it pushed one way.
bool take_perspective(const Cone& cone, std::vector<Affine>& members, const Switches& switches,
                      std::span<const int> pressures);

/// For each variable, 1 if it is in one member of one cone and nothing else minds its rising, -1 likewise for its
/// falling, and otherwise 0.
std::vector<int> find_pressures(const ConicProblem& problem);

}  // namespace conifer
