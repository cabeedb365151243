#pragma once

#include <exception>
#include <functional>

#include "backend/core/task.hpp"
#include "backend/units/scaled_problem.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

using Solver = std::function<Solution(const ConicProblem&, const Task&)>;

/// A point has shown that a far bound, which was left out, is not idle.
class FarBoundCrossed : public std::exception {};

/// Runs a solver on a problem in its units. The task and the result are those of the problem as given, and so is all
/// that passes through the hooks, checkpoints included. It ends with a `FarBoundCrossed` at the first such point.
Solution solve_in_units(const ScaledProblem& scaled, const Task& task, const Solver& solver);

}  // namespace conifer
