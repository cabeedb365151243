#pragma once

#include "backend/interior/interior_point.hpp"

namespace conifer {

/// The optimum of a continuous conic problem through its presolved form, checked on the problem itself. The result is
/// `unknown` if presolve finds little, or if there is no such optimum.
ConicResult solve_presolved(const ConicProblem& problem, Budget& budget, double tolerance);

}  // namespace conifer
