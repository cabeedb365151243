#pragma once

#include <cmath>

/// What counts as no bound. Models and problem files share the rule, so it stands in the first stage.
namespace conifer {

/// From this magnitude a bound is infinite, as it is to other solvers and to the programs that write files for them.
inline constexpr double infinite_bound = 1e20;
/// The most that a coefficient or a constant may be, beside a side of its row, for that side to mean "no bound".
inline constexpr double negligible_beside_side = 1e-10;

/// For a lower bound of plus infinity, or an upper one of minus infinity.
inline constexpr const char* unmeetable_bound =
    "no number meets this bound: from 1e20 a bound is infinite; if the value is meant, use larger units";

inline double as_bound(double value) {
  return std::abs(value) >= infinite_bound ? std::copysign(HUGE_VAL, value) : value;
}

/// The side of a row as a bound. It is still infinite after a constant of the row has moved over to it, as in
/// x + 1e6 <= 1e20. It stays finite beside a coefficient of its own order, as in x <= 1e20 (1 - z), where the two
/// cancel.
inline double as_side(double side, double largest_coefficient) {
  const bool is_infinite = std::abs(side) >= infinite_bound * (1 - negligible_beside_side) &&
                           largest_coefficient <= negligible_beside_side * std::abs(side);
  return is_infinite ? std::copysign(HUGE_VAL, side) : side;
}

}  // namespace conifer
