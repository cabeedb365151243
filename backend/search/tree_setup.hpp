#pragma once

#include <functional>

#include "backend/core/known_solution.hpp"
#include "backend/core/task.hpp"
#include "backend/heuristics/heuristic_context.hpp"

namespace conifer {

/// What a tree is given besides its problem, its relaxation and the incumbent.
struct TreeSetup {
  Task task;
  const KnownSolution& known;
  /// Whether the relaxation serves other problems too, so that nothing of this one's may be cut into it.
  bool shares_relaxation = false;
  SubSearch search = {};
  std::int64_t earlier_nodes = 0;
  std::vector<double> priorities = {};  ///< For branching, by column. Empty if there are none.
  /// Searches for any point of a problem. Needed only with special ordered sets.
  std::function<Status(ConicProblem)> find_point = {};
  /// Those of the hooks, in the variables of the tree's problem.
  decltype(Hooks::separate) separate = {};
  decltype(Hooks::proposal) proposal = {};
};

}  // namespace conifer
