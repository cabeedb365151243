#pragma once

#include <functional>
#include <optional>

#include "dcp/conic/problem.hpp"

namespace conifer {

/// An optimal point of a problem, or an empty one if none was proven.
using ComponentSolver = std::function<std::vector<double>(const ConicProblem&)>;

/// Finds the parts of a minimisation that share no variable, tries to solve all but the largest, and returns the
/// problem with those fixed. Searched together, their trees would multiply. Returns nothing if it fixed none.
std::optional<ConicProblem> fix_components(const ConicProblem& problem, const ComponentSolver& solve);

}  // namespace conifer
