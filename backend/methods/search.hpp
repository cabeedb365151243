#pragma once

#include "backend/budget.hpp"
#include "backend/hooks.hpp"
#include "backend/search/tree.hpp"
#include "backend/settings.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

class Preparation;

struct Task {
  const Settings& settings;
  const Hooks& hooks;
  const Budget& budget;
};

/// Presolves, strengthens and searches a problem, and does so again whenever the tree has fixed enough. Only points
/// below `cutoff`, as a minimisation, are wanted. The status `unbounded` means only that the relaxation has a ray.
Solution search(const ConicProblem& problem, const Task& task, double cutoff = infinity);

/// With the searches on the side that a tree may ask for. It refers to its arguments.
Tree::Setup tree_setup(const Preparation& prepared, const Incumbent& incumbent, const Task& task);

/// A silent search without the objective.
Solution find_point(ConicProblem problem, const Task& task);

}  // namespace conifer
