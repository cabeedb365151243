#pragma once

#include <algorithm>
#include <vector>

namespace conifer {

/// The value that a share of the others are below. It reorders the values, of which there must be one.
inline double quantile(std::vector<double>& values, double share) {
  const auto at = values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, at);
  return *at;
}

}  // namespace conifer
