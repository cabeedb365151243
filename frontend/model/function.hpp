#pragma once

#include <algorithm>
#include <span>
#include <string_view>

namespace conifer {

using Numbers = std::span<const double>;

/// The discrete constructs that have syntax of their own. Those before `choice` are conditions, with the value 1 or 0.
enum class Construct {
  none,
  comparison,  ///< Its argument lies between its two parameters.
  negation,
  all,
  any,
  implication,  ///< Premise, conclusion, and perhaps else.
  equivalence,
  sos1,
  sos2,
  all_different,
  choice,  ///< `if`: a condition, then, else.
  slopes,  ///< The parameters are the breakpoints, and then the slopes. The value at 0 is 0.
  table,   ///< The parameters are the size of each axis, the coordinates of each, and the values, last axis fastest.
};

inline bool is_condition(Construct construct) { return construct != Construct::none && construct < Construct::choice; }

/// What the frontend knows of an atom: how it is called, and its value. The DCP stage supplies these.
struct Function {
  enum class Shape {
    scalar,       ///< `f(x, y)`.
    list,         ///< `f(x, y, z)` or `f{i in I} x[i]`.
    weighted,     ///< A list, or `f{i in I} (x[i], w[i])`. The weights are the parameters.
    matrix,       ///< `f{i in I, j in J} a[i,j]`, row by row. The parameters are the numbers of rows and columns.
    square,       ///< A matrix over one index set, which must be symmetric.
    perspective,  ///< `f(e, t)`, where each variable x of `e` stands for x / t.
    internal,     ///< Made only by the DCP stage.
  };

  std::string_view name;
  Shape shape = Shape::scalar;
  /// A scalar function's arguments that may vary; for a list, those that follow it, like the `y` of
  /// `quad_over_lin{i in I} (x[i], y)`.
  std::size_t arguments = 0;
  /// The constants that come last, like the `p` of `pnorm(x, y, p)`.
  std::size_t parameters = 0;
  /// NaN outside the domain.
  double (*value)(Numbers x, Numbers parameters) = nullptr;
  /// What is wrong with these parameters for `size` arguments, or null. May itself be null.
  const char* (*objection)(std::size_t size, Numbers parameters) = nullptr;
  Construct construct = Construct::none;
};

using Functions = std::span<const Function>;

inline std::size_t index_of(Construct construct, Functions functions) {
  return static_cast<std::size_t>(std::ranges::find(functions, construct, &Function::construct) - functions.begin());
}

}  // namespace conifer
