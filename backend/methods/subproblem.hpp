#pragma once

#include "backend/core/tolerances.hpp"
#include "backend/interior/interior_point.hpp"

namespace conifer {

struct BoxResult {
  ConicResult conic;      ///< In the whole problem's terms, and without the rows' duals.
  bool is_empty = false;  ///< Presolve alone proved the box infeasible.
};

/// Solves the continuous relaxation of a minimisation over a box. Presolve first drops what the box switches off,
/// which also reduces cones to their faces, where the interior-point method would find no interior.
BoxResult solve_in_box(const ConicProblem& problem, Point lower, Point upper, Budget& budget,
                       double accuracy = tolerance::accurate);

}  // namespace conifer
