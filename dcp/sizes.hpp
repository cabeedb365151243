#pragma once

#include <vector>

#include "frontend/model/instance.hpp"

namespace conifer {

/// For each variable, the magnitude that the model's data suggest, or 0 if they say nothing. It changes with the
/// variable's unit, and not with those of the rows.
std::vector<double> variable_sizes(const Instance& instance);

/// What stands for "1" among quantities of these magnitudes: 1 itself unless all are tiny or all are huge, and then the
/// nearest of them. So a model in everyday units is measured as its author expects. Zeros and non-numbers say nothing.
double unit_among(Numbers magnitudes);

}  // namespace conifer
