// Exponentials, logarithms and entropies: the atoms of the exponential cone.

#include <algorithm>
#include <array>
#include <numbers>

#include "dcp/atoms/table.hpp"

namespace conifer::atom {
namespace {

double natural_exp(Numbers x, Numbers /*parameters*/) { return std::exp(x[0]); }
double natural_log(Numbers x, Numbers /*parameters*/) { return std::log(x[0]); }
double decimal_log(Numbers x, Numbers /*parameters*/) { return std::log10(x[0]); }
double entropy_of(double x) { return x == 0 ? 0 : -x * std::log(x); }

double relative_entropy(Numbers x, Numbers /*parameters*/) {
  return x[0] < 0 || x[1] < 0 ? std::nan("") : x[0] == 0 ? 0 : x[0] * std::log(x[0] / x[1]);
}

double log_sum_exp(Numbers x, Numbers /*parameters*/) {
  const double largest = *std::max_element(x.begin(), x.end());
  if (std::isinf(largest)) return largest;
  double sum = 0;
  for (const double value : x) sum += std::exp(value - largest);
  return largest + std::log(sum);
}

double softplus(Numbers x, Numbers /*parameters*/) {
  return std::max(x[0], 0.0) + std::log1p(std::exp(-std::abs(x[0])));
}

/// sum exp(x_k - t) <= 1.
void formulate_log_sum_exp(const ConicForm& form, const std::vector<Affine>& exponents) {
  Affine total;
  for (const Affine& x : exponents) {
    const Affine term = form.variable();
    form.exp_at_most(x - form.t, form.one, term);
    total.add(term);
  }
  form.at_most(total, form.one);
}

/// Where the entropy peaks.
constexpr double peak = 1 / std::numbers::e;

}  // namespace

extern const Atom exp{
    .function = {.name = "exp", .arguments = 1, .value = natural_exp},
    .usage = "exp(x), c^x",
    .meaning = "The exponential, also to any constant base c > 0.",
    .range = [](Arguments a) { return monotone_range(natural_exp, a); },
    .curvature = always_convex,
    .monotonicity = always_increasing,
    .formulate = [](const ConicForm& form) { form.exp_at_most(form.x[0], form.one, form.t); },
};

extern const Atom log{
    .function = {.name = "log", .arguments = 1, .value = natural_log},
    .usage = "log(x)",
    .meaning = "The natural logarithm. Imposes x > 0.",
    .range = [](Arguments a) { return monotone_range(natural_log, a, positive_part); },
    .curvature = always_concave,
    .monotonicity = always_increasing,
    .formulate = [](const ConicForm& form) { form.exp_at_most(form.t, form.one, form.x[0]); },
};

extern const Atom log10{
    .function = {.name = "log10", .arguments = 1, .value = decimal_log},
    .usage = "log10(x)",
    .meaning = "The decimal logarithm. Imposes x > 0.",
    .range = [](Arguments a) { return monotone_range(decimal_log, a, positive_part); },
    .curvature = always_concave,
    .monotonicity = always_increasing,
    .formulate = [](const ConicForm& form) { form.exp_at_most(std::numbers::ln10 * form.t, form.one, form.x[0]); },
};

extern const Atom entropy{
    .function = {.name = "entropy", .arguments = 1, .value = [](Numbers x, Numbers) { return entropy_of(x[0]); }},
    .usage = "entropy(x)",
    .meaning = "-x log(x), and 0 at 0. Imposes x >= 0.",
    .range =
        [](Arguments a) {
          const Interval x = positive_part(a.ranges[0]);
          return Interval{std::min(entropy_of(x.lower), entropy_of(x.upper)),
                          entropy_of(std::clamp(peak, x.lower, x.upper))};
        },
    .curvature = always_concave,
    .monotonicity =
        [](std::size_t, Arguments a) {
          return a.ranges[0].upper <= peak   ? Monotonicity::increasing
                 : a.ranges[0].lower >= peak ? Monotonicity::decreasing
                                             : Monotonicity::none;
        },
    .formulate = [](const ConicForm& form) { form.exp_at_most(form.t, form.x[0], form.one); },
};

extern const Atom rel_entropy{
    .function = {.name = "rel_entropy", .arguments = 2, .value = relative_entropy},
    .usage = "rel_entropy(x, y)",
    .meaning = "x log(x/y), and 0 at x = 0. Imposes x, y >= 0.",
    .range =
        [](Arguments a) {
          return Interval{-peak * positive_part(a.ranges[1]).upper, infinity};
        },
    .curvature = always_convex,
    .monotonicity = [](std::size_t k, Arguments) { return k == 0 ? Monotonicity::none : Monotonicity::decreasing; },
    .formulate = [](const ConicForm& form) { form.exp_at_most(-form.t, form.x[0], form.x[1]); },
};

extern const Atom logistic{
    .function = {.name = "logistic", .arguments = 1, .value = softplus},
    .usage = "logistic(x)",
    .meaning = "log(1 + exp(x)).",
    .range = [](Arguments a) { return monotone_range(softplus, a); },
    .curvature = always_convex,
    .monotonicity = always_increasing,
    .formulate =
        [](const ConicForm& form) {
          formulate_log_sum_exp(form, {Affine{}, form.x[0]});
        },
};

extern const Atom logsumexp{
    .function = {.name = "logsumexp", .shape = Function::Shape::list, .value = log_sum_exp, .objection = needs_a_value},
    .usage = "logsumexp(x, y)",
    .meaning = "log(sum exp(x)).",
    .range = [](Arguments a) { return monotone_range(log_sum_exp, a); },
    .curvature = always_convex,
    .monotonicity = always_increasing,
    .formulate = [](const ConicForm& form) { formulate_log_sum_exp(form, form.x); },
};

}  // namespace conifer::atom
