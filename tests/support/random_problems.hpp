#pragma once

#include "dcp/conic/problem.hpp"

namespace conifer::test {

/// A minimisation that is small enough to enumerate. The seeds take turns among knapsacks, packings, fixed charges,
/// symmetric assignments, general integers with equations, norms of binaries, and separable and semidefinite cones.
ConicProblem random_problem(int seed);

/// Whether `random_problem` gives this seed no cone.
bool is_linear_seed(int seed);

}  // namespace conifer::test
