#pragma once

#include <string>

#include "dcp/analysis.hpp"
#include "dcp/discrete/settings.hpp"

namespace conifer {

/// The tree of each objective and constraint after rewriting, with each node's curvature and range. Long lists are cut.
std::string explain(const Instance& instance, const DiscreteSettings& settings);

std::string range_text(Interval range);
std::string_view name_of(Monotonicity monotonicity);

}  // namespace conifer
