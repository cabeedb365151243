#pragma once

#include "backend/core/task.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// Presolves, strengthens and searches a problem, and does so again whenever the tree has fixed enough. Only points
/// below `cutoff`, as a minimisation, are wanted. The status `unbounded` means only that the relaxation has a ray.
Solution search(const ConicProblem& problem, const Task& task, double cutoff = infinity);

/// A silent search without the objective.
Solution find_point(ConicProblem problem, const Task& task);

/// For a process other than the first: works on each search that the coordinator begins, until an empty letter comes.
void serve(Transport& coordinator);

}  // namespace conifer
