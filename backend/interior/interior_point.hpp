#pragma once

#include <vector>

#include "backend/core/budget.hpp"
#include "backend/core/tolerances.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// The result for a continuous problem, as a minimisation. Each claim has been checked on the problem as given.
struct ConicResult {
  enum class Kind {
    optimal,     ///< `x` is feasible, and the duals prove `bound`, which is near its value.
    infeasible,  ///< The duals are a ray, scaled so that it proves 0 >= 1.
    unbounded,   ///< `x` is an improving ray.
    unknown,     ///< `x` and the duals are the best iterate, if there was one, and promise nothing.
  };
  Kind kind = Kind::unknown;
  std::vector<double> x;
  std::vector<double> row_duals;
  std::vector<double> member_duals;
  std::vector<double> reduced_costs;
  double bound = -infinity;
  double error = infinity;  ///< By the method's own relative measure.
  int iterations = 0;
};

/// A primal-dual interior-point method on the homogeneous self-dual embedding, with Mehrotra's predictor and
/// corrector, after Goulart and Chen, "Clarabel: an interior-point solver for conic programs with quadratic
/// objectives". A problem of matrices alone may go to a `MatrixPath` first. It ignores integrality, and takes power
/// cones of three members only.
ConicResult solve_conic(const ConicProblem& problem, Budget& budget, double tolerance = tolerance::accurate);

}  // namespace conifer
