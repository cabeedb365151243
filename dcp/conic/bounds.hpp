#pragma once

#include "dcp/conic/sparse.hpp"
#include "grammar/infinite_bound.hpp"

namespace conifer {

/// The side of the row with these entries, as a bound.
inline double as_side(double side, Entries entries) {
  double largest = 0;
  for (const Entry& entry : entries) largest = std::max(largest, std::abs(entry.value));
  return as_side(side, largest);
}

}  // namespace conifer
