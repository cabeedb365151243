#pragma once

#include "backend/budget.hpp"
#include "backend/hooks.hpp"
#include "backend/settings.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

struct Task {
  const Settings& settings;
  const Hooks& hooks;
  const Budget& budget;
};

/// Presolves, strengthens and searches a problem, and does so again whenever the tree has fixed enough. Only points
/// below `cutoff`, as a minimisation, are wanted. The status `unbounded` means only that the relaxation has a ray.
Solution search(const ConicProblem& problem, const Task& task, double cutoff = infinity);

/// A silent search without the objective.
Solution find_point(ConicProblem problem, const Task& task);

}  // namespace conifer
