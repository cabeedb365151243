#pragma once
#include <functional>
#include <vector>
#include "backend/core/hooks.hpp"
#include "backend/core/settings.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// Rows that enter a solve only when they are violated. A form stands for the row that keeps it at 0 or above. Each
/// member may be left out. No two calls overlap, nor do they with those of the hooks.
struct Steering {
  /// Rows of the problem.
  std::vector<int> lazy_rows = {};
  /// Sees each point that is feasible so far, and gives forms that were not given before. An answer meets them all.
  std::function<std::vector<Affine>(Point)> lazy = {};
  /// The same for fractional points of the relaxation.
  std::function<std::vector<Affine>(Point)> cuts = {};
  /// As `Hooks::proposal`.
  std::function<std::vector<double>()> proposal = {};
};

/// The search takes in rows as it goes, and does without all that would lose points of the problem: most of presolve,
/// symmetry and the search by clauses. A continuous problem is solved again for as long as rows come. The duals of
/// those rows follow the problem's own. `unbounded` holds only for the problem without what `lazy` might have added.
Solution solve_steered(const ConicProblem& problem, Settings settings, const Hooks& hooks, const Steering& steering);

}  // namespace conifer
