#pragma once

#include "backend/core/task.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// Gives a problem in its units to the simplex method, the interior-point method or the search, and settles what an
/// unbounded relaxation means. If the settings relax a problem that still has integers, it is strengthened first.
Solution solve_as_asked(const ConicProblem& problem, const Task& task);

inline ConicProblem without_integrality(ConicProblem problem) {
  problem.relax();
  return problem;
}

}  // namespace conifer
