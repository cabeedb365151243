#pragma once

#include "backend/core/task.hpp"
#include "backend/presolve/linear/reduced_lp.hpp"

namespace conifer {

/// A basis from which the simplex method as a rule needs no pivot to settle an LP. It comes from solving the presolved
/// LP or the presolved dual of that, whichever promises less work. It is only a proposal, and
/// its multipliers may be missing unless they are a ray.
PricedBasis propose_basis(const ConicProblem& problem, const Task& task);

}  // namespace conifer
