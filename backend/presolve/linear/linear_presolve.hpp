#pragma once

#include "backend/core/budget.hpp"
#include "backend/presolve/linear/reduced_lp.hpp"

namespace conifer {

/// Takes rows and columns out of the linear part of a problem. The result is a minimisation.
ReducedLp reduce_lp(const ConicProblem& problem, Budget& budget);

}  // namespace conifer
