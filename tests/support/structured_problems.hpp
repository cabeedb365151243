#pragma once

#include "dcp/conic/problem.hpp"

namespace conifer::test {

/// A minimisation that is small enough to enumerate, with a structure that a piece of the search looks for. The seeds
/// take turns among job shops, rectangles that must not overlap, a choice of processes under big M, identical bins,
/// like plants with special sets, covers with dominated columns and overlapping equations, and norms with parallel
/// members.
ConicProblem structured_problem(int seed);

}  // namespace conifer::test
