#pragma once

#include "backend/methods/node_relaxation.hpp"
#include "backend/search/tree.hpp"

namespace conifer {

/// Outer approximation as Duran and Grossmann have it: solve the mixed-integer linear master, settle its assignment of
/// the integers with cuts, and repeat. Where an integer or the master is unbounded, or the master repeats itself, one
/// tree finishes the work.
Solution solve_iteratively(const ConicProblem& problem, NodeRelaxation& relaxation, Incumbent& incumbent,
                           const TreeSetup& setup);

}  // namespace conifer
