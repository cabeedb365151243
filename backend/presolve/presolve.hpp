#pragma once

#include <optional>
#include <vector>

#include "backend/core/budget.hpp"
#include "backend/core/undo.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// A minimisation with the same optimal value as the original, or its negative for a maximisation.
struct Presolved {
  ConicProblem problem;
  Undo undo;
};

/// Simplifies a problem, keeping at least one optimal point. Returns nothing if it proves the problem infeasible.
std::optional<Presolved> presolve(const ConicProblem& problem, Budget& budget, const Pieces& pieces);

/// The same with only the quick reductions. Each member of a cone that stays keeps its meaning, so its dual does.
std::optional<Presolved> presolve_quickly(const ConicProblem& problem, Budget& budget);

}  // namespace conifer
