#pragma once

#include <vector>

#include "backend/units/sizes.hpp"

namespace conifer {

/// The variables of each chain of equations along which fitted sizes drift, given their binary logarithms.
///
/// A fit lets the small terms of an equation pull a little on its large ones. Along the steps of a dynamic system that
/// adds up to any factor. It shows as a gradual trend that no change of units from step to step explains.
std::vector<std::vector<int>> find_drifting_chains(const View& view, Point logarithms);

}  // namespace conifer
