// The perspective t f(x/t) of any other atom.

#include "dcp/atoms/table.hpp"

namespace conifer::atom {
namespace {

/// A `scaled` call has its atom's arguments and then t; its parameters are the atom's index and then its parameters.
struct Inner {
  explicit Inner(Arguments outer)
      : atom(*atoms()[static_cast<std::size_t>(outer.parameters[0])]),
        scale(positive_part(outer.ranges.back())),
        parameters(outer.parameters.subspan(1)) {
    for (const Interval range : outer.ranges.first(outer.ranges.size() - 1))
      ranges.push_back(range * reciprocal(scale));
  }
  [[nodiscard]] Arguments arguments() const { return {ranges, parameters}; }

  const Atom& atom;
  Interval scale;
  Numbers parameters;
  std::vector<Interval> ranges;
};

double scaled_value(Numbers x, Numbers parameters) {
  std::vector<double> ratios;
  for (const double value : x.first(x.size() - 1)) ratios.push_back(value / x.back());
  return x.back() * atoms()[static_cast<std::size_t>(parameters[0])]->function.value(ratios, parameters.subspan(1));
}

}  // namespace

/// The user's spelling, whose first argument the frontend has already divided. It is rewritten into `scaled` calls, and
/// remains only where that fails.
extern const Atom perspective{
    .function = {.name = "perspective",
                 .shape = Function::Shape::perspective,
                 .arguments = 2,
                 .value = [](Numbers x, Numbers) { return x[0] * x[1]; }},
    .usage = "perspective(f, t)",
    .meaning =
        "t times f, with each variable x of f replaced by x/t; at t = 0, the limit. It curves as f does. Imposes t >= "
        "0.",
    .range = [](Arguments) { return Interval{}; },
    .curvature = [](Arguments) { return Curvature::unknown; },
    .monotonicity = never_monotone,
    .formulate = nullptr,
    .condition = "`perspective` needs an affine scale, and a first argument that is itself convex or concave",
};

/// A conic form is homogeneous in its arguments and its constant 1, so with t for that 1 it is the perspective's.
extern const Atom scaled{
    .function = {.name = "perspective", .shape = Function::Shape::internal, .value = scaled_value},
    .usage = "",
    .meaning = "",
    .range =
        [](Arguments a) {
          const Inner inner(a);
          const Interval f = inner.atom.range(inner.arguments());
          // At t = 0 the limit need not be 0, so only the sign carries over.
          return inner.scale.lower > 0 ? inner.scale * f
                                       : Interval{f.nonnegative() ? 0 : -infinity, f.nonpositive() ? 0 : infinity};
        },
    .curvature =
        [](Arguments a) {
          const Inner inner(a);
          return inner.atom.curvature(inner.arguments());
        },
    .monotonicity =
        [](std::size_t k, Arguments a) {
          const Inner inner(a);
          return k == inner.ranges.size() ? Monotonicity::none : inner.atom.monotonicity(k, inner.arguments());
        },
    .formulate =
        [](const ConicForm& form) {
          const Inner inner(form.arguments);
          if (!form.arguments.ranges.back().nonnegative()) form.at_most({}, form.x.back());
          inner.atom.formulate(
              {form.problem, form.t, {form.x.begin(), form.x.end() - 1}, inner.arguments(), form.x.back()});
        },
    .condition = "the function inside this perspective is neither convex nor concave where its arguments can be",
};

}  // namespace conifer::atom
