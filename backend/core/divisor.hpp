#pragma once

#include "dcp/conic/sparse.hpp"

namespace conifer {

/// The largest number of which every value is a whole multiple, if the values are decimals with few digits or simple
/// multiples of the smallest; otherwise 0.
double common_divisor(Entries entries);

}  // namespace conifer
