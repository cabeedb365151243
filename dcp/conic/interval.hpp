#pragma once

#include <algorithm>
#include <cmath>

#include "dcp/conic/sparse.hpp"

namespace conifer {

/// A closed range of values, for interval arithmetic. Ends are rounded to nearest, which keeps their signs.
struct Interval {
  double lower = -infinity;
  double upper = infinity;

  [[nodiscard]] bool nonnegative() const { return lower >= 0; }
  [[nodiscard]] bool nonpositive() const { return upper <= 0; }
  [[nodiscard]] bool is_point() const { return lower == upper; }
};

inline constexpr Interval nonnegative_numbers{0, infinity};

/// The interval between two ends in either order. An end that is NaN leaves the whole line.
inline Interval between(double a, double b) {
  return std::isnan(a) || std::isnan(b) ? Interval{} : Interval{std::min(a, b), std::max(a, b)};
}

inline Interval operator+(Interval a, Interval b) { return between(a.lower + b.lower, a.upper + b.upper); }
inline Interval operator*(double scale, Interval a) {
  return scale == 0 ? Interval{0, 0} : between(scale * a.lower, scale * a.upper);
}
inline Interval hull(Interval a, Interval b) { return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)}; }

inline Interval operator*(Interval a, Interval b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  return hull(between(times(a.lower, b.lower), times(a.lower, b.upper)),
              between(times(a.upper, b.lower), times(a.upper, b.upper)));
}

inline Interval reciprocal(Interval a) {
  if (a.nonnegative()) return {1 / std::abs(a.upper), 1 / std::abs(a.lower)};
  return a.nonpositive() ? Interval{-1 / std::abs(a.upper), -1 / std::abs(a.lower)} : Interval{};
}

/// The range of |x|.
inline Interval magnitude(Interval a) { return {std::max({a.lower, -a.upper, 0.0}), std::max(-a.lower, a.upper)}; }
/// The range of max(x, 0).
inline Interval positive_part(Interval a) { return {std::max(0.0, a.lower), std::max(0.0, a.upper)}; }

}  // namespace conifer
