#pragma once

#include <optional>
#include <vector>

#include "backend/budget.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// Maps points of a presolved problem back to the original.
struct Undo {
  /// A variable that was removed, as a function of those that remained at the time.
  struct Step {
    int column;
    Affine value;
  };

  int original_size = 0;
  std::vector<int> kept;          ///< The original column of each presolved one.
  std::vector<int> kept_members;  ///< Likewise for the members of cones, once power cones are split.
  std::vector<Step> steps;

  [[nodiscard]] std::vector<double> restore(Point x) const;
};

/// A minimisation with the same optimal value as the original, or its negative for a maximisation.
struct Presolved {
  ConicProblem problem;
  Undo undo;
};

/// Simplifies a problem, keeping at least one optimal point. Returns nothing if it proves the problem infeasible.
std::optional<Presolved> presolve(const ConicProblem& problem, const Budget& budget);

}  // namespace conifer
