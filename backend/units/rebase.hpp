#pragma once

#include <optional>
#include <vector>

#include "backend/core/budget.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// A linear change of variables, both ways: x = `back` y, and y = `forth` x.
struct Rebasing {
  SparseRows back;
  SparseRows forth;
  /// The variables whose far bounds have become the problem's last rows, in their order.
  std::vector<int> bounded;
};

/// Where the columns of free variables are nearly dependent, as the powers of calendar years are, the optimum has huge
/// values that cancel, and a tiny residual of the duals hides a large error. This replaces such columns by what they
/// add to the others. So it does with an integer that only carries a far origin into cones, as in the perspective of
/// |x - 1e6|: the free variables are then measured from that multiple of it. The problem must be in its units. Returns
/// nothing if it stays as it is.
std::optional<Rebasing> rebase(ConicProblem& problem, Budget& budget);

/// Whether some of these columns are still so nearly dependent that the duals of an interior point, which always have
/// a residual, say nothing about them. Those with a bound on one side cannot be replaced.
bool hides_a_direction(const ConicProblem& problem, const std::vector<bool>& has_room, Budget& budget);

}  // namespace conifer
