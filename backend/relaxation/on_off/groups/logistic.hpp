#pragma once

#include <algorithm>
#include <cmath>

namespace conifer {

/// log(1 + exp(x)) and its derivative, without overflow.
inline double softplus_of(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }
inline double sigmoid(double x) { return x >= 0 ? 1 / (1 + std::exp(-x)) : 1 / (1 + 1 / std::exp(x)); }

}  // namespace conifer
