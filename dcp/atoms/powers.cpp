// Powers, monomials, means and p-norms: the atoms of the power cone.

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "dcp/atoms/table.hpp"

namespace conifer::atom {
namespace {

bool is_integer(double p) { return p == std::floor(p); }
bool is_even(double p) { return is_integer(p / 2); }

/// The range of x^p for x >= 0.
Interval raised(Interval x, double p) { return between(std::pow(x.lower + 0.0, p), std::pow(x.upper + 0.0, p)); }

Interval power_range(Arguments a) {
  const Interval x = a.ranges[0];
  const double p = a.parameters[0];
  if (is_even(p)) return raised(magnitude(x), p);
  if (!is_integer(p) || x.nonnegative()) return raised(positive_part(x), p);
  const Interval left = -1 * raised(positive_part(-1 * x), p);
  return x.nonpositive() ? left : hull(left, raised(positive_part(x), p));
}

Curvature power_curvature(Arguments a) {
  const Interval x = a.ranges[0];
  const double p = a.parameters[0];
  if (p > 0 && p < 1) return Curvature::concave;
  if (!is_integer(p) || x.nonnegative() || (is_even(p) && (p > 0 || x.nonpositive()))) return Curvature::convex;
  return x.nonpositive() ? Curvature::concave : Curvature::unknown;
}

Monotonicity power_monotonicity(std::size_t k, Arguments a) {
  const Interval x = a.ranges[0];
  const double p = a.parameters[0];
  if (p < 0) return is_even(p) && !x.nonnegative() ? Monotonicity::increasing : Monotonicity::decreasing;
  if (is_even(p)) return grows_with_magnitude(k, a);
  return p < 1 || is_integer(p) || x.nonnegative() ? Monotonicity::increasing : Monotonicity::none;
}

/// prod x_k^a_k, with all x >= 0 but the one positive power of a convex monomial, which takes |x|.
void formulate_monomial(const ConicForm& form, std::vector<Affine> x, Numbers exponents, const Affine& t) {
  const double degree = std::accumulate(exponents.begin(), exponents.end(), 0.0);
  std::vector<double> weights;
  for (const double a : exponents) weights.push_back(std::abs(a));
  const auto positive = std::find_if(exponents.begin(), exponents.end(), [](double a) { return a > 0; });
  if (std::all_of(exponents.begin(), exponents.end(), [](double a) { return a > 0; }) && degree <= 1 + 1e-12) {
    x.push_back(form.one);
    weights.push_back(1 - degree);
    return form.mean_at_least(x, weights, t);
  }
  // t times the negative powers' bases is at least the positive power, or 1 if there is none.
  Affine value = form.one;
  if (positive != exponents.end()) {
    const auto k = positive - exponents.begin();
    value = std::exchange(x[k], form.one);
    weights[k] = degree - 1;
  }
  x.insert(x.begin(), t);
  weights.insert(weights.begin(), 1);
  form.mean_at_least(x, weights, value);
}

void formulate_power(const ConicForm& form) {
  const double p = form.arguments.parameters[0];
  const bool mirrored =
      is_integer(p) && !form.arguments.ranges[0].nonnegative() && form.arguments.ranges[0].nonpositive();
  if (p > 1 && !is_integer(p) && !form.arguments.ranges[0].nonnegative()) form.at_most({}, form.x[0]);
  formulate_monomial(form, {mirrored ? -form.x[0] : form.x[0]}, form.arguments.parameters,
                     mirrored && !is_even(p) ? -form.t : form.t);
}

double monomial_value(Numbers x, Numbers exponents) {
  double product = 1;
  for (std::size_t k = 0; k < x.size(); ++k)
    product *= std::pow(exponents[k] > 1 ? std::abs(x[k]) : x[k], exponents[k]);
  return product;
}

std::vector<double> mean_weights(std::size_t size, Numbers given) {
  const double total = given.empty() ? static_cast<double>(size) : std::accumulate(given.begin(), given.end(), 0.0);
  std::vector<double> weights(size);
  for (std::size_t k = 0; k < size; ++k) weights[k] = (given.empty() ? 1 : given[k]) / total;
  return weights;
}

bool any_negative(Numbers x) {
  return std::any_of(x.begin(), x.end(), [](double value) { return value < 0; });
}

double geometric_mean(Numbers x, Numbers given) {
  return any_negative(x) ? std::nan("") : monomial_value(x, mean_weights(x.size(), given));
}

double p_norm(Numbers x, Numbers parameters) {
  const double p = parameters[0];
  if (p < 1 && any_negative(x)) return std::nan("");
  // Dividing by the term that dominates keeps the powers in range.
  double unit = p > 0 ? 0 : infinity;
  for (const double value : x) unit = p > 0 ? std::max(unit, std::abs(value)) : std::min(unit, value);
  if (unit == 0 || std::isinf(unit) || std::isinf(p)) return unit;
  double sum = 0;
  for (const double value : x) sum += std::pow(std::abs(value) / unit, p);
  return unit * std::pow(sum, 1 / p);
}

/// With shares r that sum to t, the norm's condition splits into x_k^p / t^(p-1) <= r_k, or >= for 0 < p < 1.
void formulate_p_norm(const ConicForm& form, double p, const Affine& t) {
  if (p == 2) return form.norm_at_most(form.x, t);
  Affine total;
  for (const Affine& x : form.x) {
    const Affine share = std::isinf(p) ? t : form.variable();
    total.add(share);
    if (p >= 1) form.mean_at_least({share, t}, {1, std::isinf(p) ? 0 : p - 1}, x);
    if (p > 0 && p < 1) form.mean_at_least({x, t}, {p, 1 - p}, share);
    if (p < 0) form.mean_at_least({share, x}, {1, -p}, t);
  }
  if (!std::isinf(p)) p > 0 && p < 1 ? form.at_most(t, total) : form.at_most(total, t);
}

double harmonic(Numbers x, Numbers /*parameters*/) {
  return static_cast<double>(x.size()) * p_norm(x, std::array{-1.0});
}

}  // namespace

extern const Atom power{
    .function = {.name = "x^p",
                 .shape = Function::Shape::internal,
                 .arguments = 1,
                 .parameters = 1,
                 .value = [](Numbers x, Numbers p) { return std::pow(x[0], p[0]); }},
    .usage = "x^p, c/x",
    .meaning =
        "Concave for 0 < p < 1, and otherwise convex for x >= 0. A fractional p imposes x >= 0. An odd or negative "
        "whole p needs the sign of x; for x <= 0, an odd power is concave.",
    .range = power_range,
    .curvature = power_curvature,
    .monotonicity = power_monotonicity,
    .formulate = formulate_power,
    .condition =
        "this power curves differently on the two sides of 0, or jumps there, so the sign of its base must be known",
};

/// The parameters are the exponents. Only convex and concave ones are ever built.
extern const Atom monomial{
    .function = {.name = "monomial", .shape = Function::Shape::internal, .value = monomial_value},
    .usage = "x^a * y^b",
    .meaning =
        "For nonnegative bases: concave if the exponents are positive with a sum of at most 1; convex if they are "
        "negative, or if all but one are and their sum is at least 1.",
    .range =
        [](Arguments a) {
          Interval product{1, 1};
          for (std::size_t k = 0; k < a.ranges.size(); ++k)
            product = product * raised(a.parameters[k] > 1 ? magnitude(a.ranges[k]) : positive_part(a.ranges[k]),
                                       a.parameters[k]);
          return product;
        },
    .curvature = [](Arguments a) { return any_negative(a.parameters) ? Curvature::convex : Curvature::concave; },
    .monotonicity =
        [](std::size_t k, Arguments a) {
          return a.parameters[k] < 0   ? Monotonicity::decreasing
                 : a.parameters[k] > 1 ? grows_with_magnitude(k, a)
                                       : Monotonicity::increasing;
        },
    .formulate = [](const ConicForm& form) { formulate_monomial(form, form.x, form.arguments.parameters, form.t); },
};

extern const Atom geomean{
    .function = {.name = "geomean",
                 .shape = Function::Shape::weighted,
                 .value = geometric_mean,
                 .objection =
                     [](std::size_t size, Numbers w) {
                       const double total =
                           w.empty() ? static_cast<double>(size) : std::accumulate(w.begin(), w.end(), 0.0);
                       return total > 0 && std::isfinite(total) && !any_negative(w)
                                  ? nullptr
                                  : "needs values, and weights that are at least 0 and not all 0";
                     }},
    .usage = "geomean(x, y), geomean{i in I} (x[i], w[i])",
    .meaning = "The geometric mean, with optional weights that need not sum to 1. Imposes x >= 0.",
    .range = [](Arguments a) { return positive_part(monotone_range(geometric_mean, a, positive_part)); },
    .curvature = always_concave,
    .monotonicity = always_increasing,
    .formulate =
        [](const ConicForm& form) {
          const std::vector<double> weights = mean_weights(form.x.size(), form.arguments.parameters);
          for (std::size_t k = 0; k < weights.size(); ++k) {
            if (weights[k] < 1e-13) form.at_most({}, form.x[k]);
          }
          form.mean_at_least(form.x, weights, form.t);
        },
};

extern const Atom harmonic_mean{
    .function = {.name = "harmonic_mean",
                 .shape = Function::Shape::list,
                 .value = harmonic,
                 .objection = needs_a_value},
    .usage = "harmonic_mean(x, y)",
    .meaning = "n / sum 1/x. Imposes x >= 0.",
    .range = [](Arguments a) { return monotone_range(harmonic, a, positive_part); },
    .curvature = always_concave,
    .monotonicity = always_increasing,
    .formulate =
        [](const ConicForm& form) { formulate_p_norm(form, -1, (1 / static_cast<double>(form.x.size())) * form.t); },
};

extern const Atom pnorm{
    .function = {.name = "pnorm",
                 .shape = Function::Shape::list,
                 .parameters = 1,
                 .value = p_norm,
                 .objection =
                     [](std::size_t size, Numbers p) {
                       return p[0] == 0 || p[0] == -infinity ? "needs a power other than 0 and -Infinity"
                              : p[0] < 0                     ? needs_a_value(size, p)
                                                             : nullptr;
                     }},
    .usage = "pnorm(x, y, p)",
    .meaning =
        "(sum abs(x)^p)^(1/p). Convex for p >= 1, Infinity included. For p < 1 it is concave, and imposes x >= 0.",
    .range = [](Arguments a) { return monotone_range(p_norm, a, a.parameters[0] >= 1 ? magnitude : positive_part); },
    .curvature = [](Arguments a) { return a.parameters[0] >= 1 ? Curvature::convex : Curvature::concave; },
    .monotonicity =
        [](std::size_t k, Arguments a) {
          return a.parameters[0] >= 1 ? grows_with_magnitude(k, a) : Monotonicity::increasing;
        },
    .formulate = [](const ConicForm& form) { formulate_p_norm(form, form.arguments.parameters[0], form.t); },
};

}  // namespace conifer::atom
