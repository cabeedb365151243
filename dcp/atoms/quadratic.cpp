// Squares and square roots.

#include "dcp/atoms/table.hpp"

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

double huber_loss(Numbers x, Numbers m) {
  return std::abs(x[0]) <= m[0] ? x[0] * x[0] : m[0] * (2 * std::abs(x[0]) - m[0]);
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

/// The loss is the least u^2 + 2 m |x - u| over all u.
extern const Atom huber{
    .function = {.name = "huber",
                 .arguments = 1,
                 .parameters = 1,
                 .value = huber_loss,
                 .objection =
                     [](std::size_t, Numbers m) {
                       return m[0] > 0 && std::isfinite(m[0]) ? nullptr : "needs a positive threshold";
                     }},
    .usage = "huber(x, m)",
    .meaning = "x^2 where abs(x) <= m, and 2 m abs(x) - m^2 beyond.",
    .range = [](Arguments a) { return monotone_range(huber_loss, a, magnitude); },
    .curvature = always_convex,
    .monotonicity = grows_with_magnitude,
    .formulate =
        [](const ConicForm& form) {
          const Affine inner = form.variable();
          const Affine outer = form.variable();
          form.norm_at_most({form.x[0] - inner}, outer);
          form.squares_at_most({inner}, form.t - 2 * form.arguments.parameters[0] * outer, form.one);
        },
};

}  // namespace conifer::atom
