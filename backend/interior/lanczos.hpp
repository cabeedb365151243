#pragma once

#include <functional>

#include "dcp/conic/sparse.hpp"

namespace conifer {

/// The least eigenvalue of a symmetric operator by the method of Lanczos, less its estimated error. It is found to a
/// few hundredths of itself or of `unit`. In rare cases it is missed, so what is done with it must be checked.
double estimate_least_eigenvalue(int size, const std::function<void(Point, std::span<double>)>& multiply, double unit);

}  // namespace conifer
