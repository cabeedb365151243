#pragma once

#include <optional>
#include <vector>

#include "backend/core/budget.hpp"
#include "dcp/conic/interval.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// A binary that pins a variable to one value when it is off.
struct Switch {
  int binary = 0;
  bool complemented = false;  ///< It is off at 1.
  double rest = 0;            ///< The variable's value when it is off.
  Interval range;             ///< Holds the variable when it is on.

  /// 1 when it is on, and 0 when it is off.
  [[nodiscard]] Affine on() const { return complemented ? Affine{{{binary, -1}}, 1} : Affine::variable(binary); }
  [[nodiscard]] bool has_literal_of(const Switch& other) const {
    return binary == other.binary && complemented == other.complemented;
  }
};

/// The switch of each variable that has one. A binary is its own.
using Switches = std::vector<std::optional<Switch>>;

/// Fixes each binary both ways and propagates, which sees through bound rows, chains of them and sums. Of several
/// switches a variable gets the one that pins the fewest others, since in a chain that one is off most often.
Switches find_switches(const ConicProblem& problem, Budget& budget);

}  // namespace conifer
