#pragma once

#include <span>
#include <string_view>

namespace conifer {

using Numbers = std::span<const double>;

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
};

using Functions = std::span<const Function>;

}  // namespace conifer
