// Squares and square roots.

#include "dcp/atoms/table.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer::atom {
namespace {

double sum_of_squares(Numbers x, Numbers /*parameters*/) {
  double sum = 0;
  for (const double value : x) sum += value * value;
  return sum;
}

double root(Numbers x, Numbers /*parameters*/) { return std::sqrt(x[0]); }

double squares_over_last(Numbers x, Numbers parameters) {
  const double squares = sum_of_squares(x.first(x.size() - 1), parameters);
  return x.back() > 0 ? squares / x.back() : x.back() == 0 && squares == 0 ? 0 : std::nan("");
}

}  // namespace

/// With several arguments, the sum of their squares in one cone.
extern const Atom square{
    .function = {.name = "x^2", .shape = Function::Shape::internal, .value = sum_of_squares},
    .usage = "x^2",
    .meaning = "The square.",
    .range = [](Arguments a) { return monotone_range(sum_of_squares, a, magnitude); },
    .curvature = always_convex,
    .monotonicity = grows_with_magnitude,
    .formulate = [](const ConicForm& form) { form.squares_at_most(form.x, form.t, form.one); },
};

extern const Atom sqrt{
    .function = {.name = "sqrt", .arguments = 1, .value = root},
    .usage = "sqrt(x)",
    .meaning = "The square root. Imposes x >= 0.",
    .range = [](Arguments a) { return monotone_range(root, a, positive_part); },
    .curvature = always_concave,
    .monotonicity = always_increasing,
    .formulate = [](const ConicForm& form) { form.squares_at_most({form.t}, form.x[0], form.one); },
};

extern const Atom quad_over_lin{
    .function = {.name = "quad_over_lin", .shape = Function::Shape::list, .arguments = 1, .value = squares_over_last},
    .usage = "quad_over_lin(x, y)",
    .meaning =
        "x^2 / y; with more arguments, the sum of the squares over the last. Imposes y >= 0, and x = 0 where y = 0.",
    .range =
        [](Arguments a) {
          const Arguments numerator{a.ranges.first(a.ranges.size() - 1), {}};
          return monotone_range(sum_of_squares, numerator, magnitude) * reciprocal(positive_part(a.ranges.back()));
        },
    .curvature = always_convex,
    .monotonicity =
        [](std::size_t k, Arguments a) {
          return k + 1 == a.ranges.size() ? Monotonicity::decreasing : grows_with_magnitude(k, a);
        },
    .formulate =
        [](const ConicForm& form) {
          form.squares_at_most({form.x.begin(), form.x.end() - 1}, form.t, form.x.back());
        },
};

}  // namespace conifer::atom
