#pragma once

#include <algorithm>
#include <cmath>

namespace conifer {

/// Rounds a scale down to a power of two, by which scaling is exact. Its square neither overflows nor vanishes.
inline double power_of_two(double scale) { return std::ldexp(1.0, std::clamp(std::ilogb(scale), -300, 300)); }

}  // namespace conifer
