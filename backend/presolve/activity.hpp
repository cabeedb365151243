#pragma once

#include <cmath>

#include "backend/tolerances.hpp"
#include "dcp/conic/activity.hpp"

namespace conifer {

/// The integers in a range, with the integrality tolerance in their favour.
inline Interval integers_in(Interval range) {
  return {std::ceil(range.lower - tolerance::integrality), std::floor(range.upper + tolerance::integrality)};
}

/// Derived bounds of great size only harm the arithmetic.
inline Interval without_huge_ends(Interval range) {
  return {std::abs(range.lower) < tolerance::huge_bound ? range.lower : -infinity,
          std::abs(range.upper) < tolerance::huge_bound ? range.upper : infinity};
}

}  // namespace conifer
