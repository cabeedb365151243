#pragma once

#include "backend/units/evidence.hpp"

namespace conifer {

/// A first estimate of the unknowns. Values spread from one to the next in waves, through the most trusted equations
/// that have just one left without a value. Where none has, an unknown takes its default, or 0.
std::vector<double> spread_values(const Evidence::Equations& equations, int unknowns, Point defaults);

}  // namespace conifer
