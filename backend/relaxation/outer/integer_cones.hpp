#pragma once

#include <optional>

#include "dcp/conic/problem.hpp"

/// Cones over integers, whose convex hulls have better cuts than their tangents. Each cut is `form >= 0`, and is tight
/// where the integers of the point are whole.
namespace conifer {

/// A cone in which one member is an epigraph, and the others depend on one integer alone.
struct ChordCone {
  int integer;
  int epigraph;
};
std::optional<ChordCone> as_chord_cone(const ConicProblem& problem, const Cone& cone);
/// The chord between the whole numbers around a value, if the function is finite at both.
std::optional<Affine> chord(const ConicProblem& problem, const Cone& cone, ChordCone shape, double value);

/// Whether a cone has a linear head over squares that each have at most one binary and nothing else.
bool is_binary_norm(const ConicProblem& problem, const Cone& cone);
/// With z^2 = z, the norm is the root of a sum, which is submodular. The greedy order gives the facet of its convex
/// envelope at a point (Atamtürk and Narayanan, "Polymatroids and mean-risk minimization in discrete optimization").
Affine polymatroid_cut(const ConicProblem& problem, const Cone& cone, Point x);

}  // namespace conifer
