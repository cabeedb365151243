#pragma once

#include <optional>

#include "backend/core/budget.hpp"
#include "backend/core/settings.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// `maximize log(x)` is unbounded along no ray. But x can grow for ever at no cost, and far enough out its cone allows
/// any value of the logarithm. This returns the problem without the cones that some such direction outgrows, and with
/// their other heads kept positive. Each of its points becomes one of the problem, no worse, by a long enough move. So
/// if it is unbounded, the problem is. Returns nothing if no cone is outgrown.
std::optional<ConicProblem> without_outgrown_cones(const ConicProblem& problem, Budget& budget, LpEngine engine);

}  // namespace conifer
