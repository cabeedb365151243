#pragma once

#include "backend/core/task.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// Solves a problem in the units that its data suggest. It is solved again if a far bound turns out to bind, or if the
/// answer shows that the units were too coarse.
Solution solve_scaled(const ConicProblem& problem, const Task& task);

}  // namespace conifer
