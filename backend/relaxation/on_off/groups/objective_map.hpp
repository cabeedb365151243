#pragma once

#include <algorithm>
#include <cmath>

#include "dcp/conic/sparse.hpp"

namespace conifer {

/// How the objective of the conic problem follows from that of its `OnOffProblem`. They are the same, unless the first
/// is one norm alone. Then the second is the norm's square, which is smooth at 0 and has the whole perspective.
struct ObjectiveMap {
  bool is_root = false;
  double offset = 0;
  double factor = 1;

  [[nodiscard]] double outer(double inner) const {
    return is_root ? offset + factor * std::sqrt(std::max(inner, 0.0)) : inner;
  }
  /// The least inner value that reaches an outer one.
  [[nodiscard]] double inner(double outer) const {
    if (!is_root) return outer;
    return outer <= offset ? -infinity : std::pow((outer - offset) / factor, 2);
  }
};

}  // namespace conifer
