#pragma once

#include "backend/interior/interior_point.hpp"

namespace conifer {

/// Checks what the iterations claim against the problem as given, and fills in the reduced costs and the bound. A claim
/// that fails becomes `unknown`. The cones' duals are taken to lie in the dual cones, as iterates do.
void certify(const ConicProblem& problem, ConicResult& result);

}  // namespace conifer
