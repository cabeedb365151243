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

/// For a problem that has rows yet to come: it keeps all its points, and takes out only variables that are fixed.
std::optional<Presolved> presolve_without_loss(const ConicProblem& problem);

/// The same as `presolve` with only the quick reductions. Each member of a cone that stays keeps its meaning, so its
/// dual does.
std::optional<Presolved> presolve_quickly(const ConicProblem& problem, Budget& budget);

}  // namespace conifer
