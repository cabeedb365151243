#pragma once

#include "backend/interior/interior_point.hpp"

namespace conifer {

/// Checks what the iterations claim against the problem as given, and fills in the reduced costs and the bound. A claim
/// that fails becomes `unknown`. The cones' duals are taken to lie in the dual cones, as iterates do.
void certify(const ConicProblem& problem, ConicResult& result);

/// Whether a ray needs no tolerance, since all cones are matrices and it points into their interior.
bool is_inner_ray(const ConicProblem& problem, Point ray);

}  // namespace conifer
