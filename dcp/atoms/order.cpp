// Functions of the order of their arguments.

#include <algorithm>

#include "dcp/atoms/table.hpp"

namespace conifer::atom {
namespace {

double largest(Numbers x, Numbers /*parameters*/) { return *std::max_element(x.begin(), x.end()); }
double smallest(Numbers x, Numbers /*parameters*/) { return *std::min_element(x.begin(), x.end()); }

/// A fractional count takes that share of one more value.
template <int Sign>
double sum_of_extremes(Numbers x, Numbers parameters) {
  std::vector<double> sorted(x.begin(), x.end());
  std::sort(sorted.begin(), sorted.end(), [](double a, double b) { return Sign * a > Sign * b; });
  double sum = 0;
  for (std::size_t k = 0; static_cast<double>(k) < parameters[0]; ++k)
    sum += std::min(1.0, parameters[0] - static_cast<double>(k)) * sorted[k];
  return sum;
}

/// The sum of the k largest is the least k s + sum max(x - s, 0) over all s.
template <int Sign>
constexpr Atom extremes(std::string_view name, std::string_view usage, std::string_view meaning) {
  return {
      .function = {.name = name,
                   .shape = Function::Shape::list,
                   .parameters = 1,
                   .value = sum_of_extremes<Sign>,
                   .objection =
                       [](std::size_t size, Numbers p) {
                         return p[0] > 0 && p[0] <= static_cast<double>(size)
                                    ? nullptr
                                    : "needs a count above 0 and at most the number of values";
                       }},
      .usage = usage,
      .meaning = meaning,
      .range = [](Arguments a) { return monotone_range(sum_of_extremes<Sign>, a); },
      .curvature = Sign > 0 ? always_convex : always_concave,
      .monotonicity = always_increasing,
      .formulate =
          [](const ConicForm& form) {
            const Affine threshold = form.variable();
            Affine total = form.arguments.parameters[0] * threshold;
            for (const Affine& x : form.x) {
              const Affine excess = Affine::variable(form.problem.add_variable(0));
              form.at_most(Sign * x - threshold, excess);
              total.add(excess);
            }
            form.at_most(total, Sign * form.t);
          },
  };
}

}  // namespace

extern const Atom max{
    .function = {.name = "max", .shape = Function::Shape::list, .value = largest, .objection = needs_a_value},
    .usage = "max(x, y)",
    .meaning = "The largest value.",
    .range = [](Arguments a) { return monotone_range(largest, a); },
    .curvature = always_convex,
    .monotonicity = always_increasing,
    .formulate =
        [](const ConicForm& form) {
          for (const Affine& x : form.x) form.at_most(x, form.t);
        },
};

extern const Atom min{
    .function = {.name = "min", .shape = Function::Shape::list, .value = smallest, .objection = needs_a_value},
    .usage = "min(x, y)",
    .meaning = "The smallest value.",
    .range = [](Arguments a) { return monotone_range(smallest, a); },
    .curvature = always_concave,
    .monotonicity = always_increasing,
    .formulate =
        [](const ConicForm& form) {
          for (const Affine& x : form.x) form.at_most(form.t, x);
        },
};

extern const Atom sum_largest =
    extremes<1>("sum_largest", "sum_largest(x, y, z, k)", "The sum of the k largest values.");
extern const Atom sum_smallest =
    extremes<-1>("sum_smallest", "sum_smallest(x, y, z, k)", "The sum of the k smallest values.");

}  // namespace conifer::atom
