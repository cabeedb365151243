#pragma once

#include "dcp/conic/problem.hpp"

namespace conifer {

/// Adds variables and rows whose projection contains a second-order or rotated cone: the polyhedron of Ben-Tal and
/// Nemirovski ("On polyhedral approximations of the second-order cone"), in the form of Glineur ("Computational
/// experiments with a linear approximation of second order cone optimization"). For the cone |y| <= t, all its points
/// have |y| <= (1 + accuracy) t. The accuracy must be positive.
void add_polyhedron(ConicProblem& problem, ConeKind kind, std::vector<Affine> members, double accuracy);

}  // namespace conifer
