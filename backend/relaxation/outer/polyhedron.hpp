#pragma once

#include "dcp/conic/problem.hpp"

namespace conifer {

/// Adds variables and rows whose projection contains a second-order or rotated cone, and lies within 1% of it: the
/// polyhedron of Ben-Tal and Nemirovski ("On polyhedral approximations of the second-order cone"), in the form of
/// Glineur ("Computational experiments with a linear approximation of second order cone optimization").
void add_polyhedron(ConicProblem& problem, ConeKind kind, std::vector<Affine> members);

}  // namespace conifer
