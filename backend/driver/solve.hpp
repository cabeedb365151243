#pragma once

#include "backend/core/hooks.hpp"
#include "backend/core/settings.hpp"
#include "backend/core/solution.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// Solves a mixed-integer conic problem. A point in the result has exact integers and meets each constraint to the
/// tolerance of the constraint's own unit, and `optimal`, `infeasible` and `unbounded` are proven.
Solution solve(const ConicProblem& problem, const Settings& settings = {}, const Hooks& hooks = {});

struct Multipliers {
  std::vector<double> rows;
  std::vector<double> members;
};

/// A ray of the dual that rules out every point of the continuous relaxation. Empty if none is found.
Multipliers prove_infeasible(const ConicProblem& problem, const Settings& settings);

/// What a solve would strengthen, and what that does to the root bound. Empty if there is nothing.
std::string describe_strengthening(const ConicProblem& problem, const Settings& settings);

}  // namespace conifer
