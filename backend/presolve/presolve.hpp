#pragma once

#include <optional>
#include <vector>

#include "backend/budget.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// Maps points of a presolved problem back to the original.
struct Undo {
  /// A variable that was removed, as a function of those that remained at the time: `value` plus a sum of squares.
  struct Step {
    int column;
    Affine value;
    std::vector<Affine> squares = {};
  };

  int original_size = 0;
  std::vector<int> kept;          ///< The original column of each presolved one.
  std::vector<int> kept_members;  ///< Likewise for the members of cones, once power cones are split.
  std::vector<Step> steps;
  std::vector<Step> added;  ///< New variables, as functions of the older ones.

  [[nodiscard]] std::vector<double> restore(Point x) const;
  /// The other way: a point of the original in the presolved variables. Empty if these do not follow from it.
  [[nodiscard]] std::vector<double> project(Point x) const;
};

/// A minimisation with the same optimal value as the original, or its negative for a maximisation.
struct Presolved {
  ConicProblem problem;
  Undo undo;
};

enum class Depth {
  basic,  ///< Quick, and each member of a cone that stays keeps its meaning, so its dual does.
  full,
};

/// Simplifies a problem, keeping at least one optimal point. Returns nothing if it proves the problem infeasible.
std::optional<Presolved> presolve(const ConicProblem& problem, const Budget& budget, Depth depth);

}  // namespace conifer
