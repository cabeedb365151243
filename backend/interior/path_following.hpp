#pragma once

#include "backend/interior/iterate.hpp"
#include "backend/interior/newton_system.hpp"

namespace conifer::interior {

/// Mehrotra's method for a problem without cones, from a least-squares start, with steps of their own for the point and
/// the multipliers, and with Gondzio's correctors. It takes fewer and cheaper iterations than the embedding. It gives
/// up early where it makes no headway, as on most problems without an optimum.
ConicResult follow_path(const ConicProblem& problem, const StandardForm& form, NewtonSystem& system, double tolerance);

}  // namespace conifer::interior
