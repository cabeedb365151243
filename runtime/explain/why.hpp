#pragma once

#include <optional>
#include <string>
#include <vector>

#include <algorithm>
#include <cmath>
#include "dcp/conic/violation.hpp"
#include "runtime/solving/answer.hpp"

namespace conifer {

/// A constraint at a solution.
struct RowState {
  double value = 0;
  double slack = 0;
  std::optional<double> dual;  ///< With the integers fixed.
  bool is_logical = false;     ///< It has no price, and no slack.

  [[nodiscard]] bool binds() const {
    return !is_logical && slack <= 10 * feasibility_tolerance * std::max(1.0, std::abs(value));
  }
};

/// For an answer with a point.
std::vector<RowState> row_states(const Answer& answer, const SolveContext& context);

/// Explains a status: by a conflict, by the variables that run away, or by the binding constraints.
std::string why(const Answer& answer, const Sources& sources, const SolveContext& context);

}  // namespace conifer
