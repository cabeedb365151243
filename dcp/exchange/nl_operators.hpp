#pragma once

#include <string_view>

/// The numbers of the operators in an `.nl` file (Gay, "Writing .nl Files").
namespace conifer::nl {

enum Code {
  plus = 0,
  minus = 1,
  times = 2,
  divide = 3,
  power = 5,
  positive_difference = 6,
  minimum = 11,
  maximum = 12,
  absolute = 15,
  negate = 16,
  either = 20,
  both = 21,
  less = 22,
  at_most = 23,
  equal = 24,
  at_least = 28,
  greater = 29,
  unequal = 30,
  is_not = 34,
  choice = 35,
  root = 39,
  decimal_logarithm = 42,
  logarithm = 43,
  exponential = 44,
  hyperbolic_cosine = 45,
  sum = 54,
  count = 59,
  number_of = 60,
  count_at_least = 62,
  count_at_most = 63,
  piecewise = 64,
  count_exactly = 66,
  count_less = 67,
  count_more = 68,
  count_other = 69,
  for_all = 70,
  exists = 71,
  implies = 72,
  equivalent = 73,
  all_different = 74,
  some_same = 75,
  constant_power = 76,
  square = 77,
  power_of_constant = 78,
};

struct Operator {
  static constexpr int list = -1;  ///< The number of operands follows.

  int code;
  int operands;
  /// For a function that no rule of convexity knows, and that therefore takes only constants.
  std::string_view name = {};
  double (*value)(double, double) = nullptr;
};

/// Null for one that is unknown, or that works on strings.
const Operator* find_operator(int code);

}  // namespace conifer::nl
