#pragma once

#include <vector>

#include "dcp/conic/interval.hpp"
#include "frontend/instance.hpp"

namespace conifer {

/// The range of each variable, tightened through all affine rows. Every big M comes from these.
std::vector<Interval> implied_ranges(const Instance& instance);

}  // namespace conifer
