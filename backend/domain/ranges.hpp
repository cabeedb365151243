#pragma once

#include <cmath>

#include "backend/core/tolerances.hpp"
#include "dcp/conic/activity.hpp"

namespace conifer {

/// The integers in a range, with the integrality tolerance in their favour.
inline Interval integers_in(Interval range) {
  return {std::ceil(range.lower - tolerance::integrality), std::floor(range.upper + tolerance::integrality)};
}

/// The range of a member of a special ordered set. Rounding must not keep it from 0, or it would clear its rivals.
inline Interval reaching_zero(Interval range) {
  return {range.lower <= tolerance::accurate ? std::min(range.lower, 0.0) : range.lower,
          range.upper >= -tolerance::accurate ? std::max(range.upper, 0.0) : range.upper};
}

/// Derived bounds of great size only harm the arithmetic.
inline Interval without_huge_ends(Interval range) {
  return {std::abs(range.lower) < tolerance::huge_bound ? range.lower : -infinity,
          std::abs(range.upper) < tolerance::huge_bound ? range.upper : infinity};
}

}  // namespace conifer
