// Conditions and piecewise linear functions. They have no curvature and no conic form: `dcp/discrete/` replaces them.

#include <algorithm>

#include "dcp/atoms/grid.hpp"
#include "dcp/atoms/table.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer::atom {
namespace {

using Value = double (*)(Numbers, Numbers);

constexpr Atom discrete(std::string_view name, Construct construct, Value value, Interval (*range)(Arguments),
                        std::string_view condition = {}) {
  return {.function = {.name = name, .shape = Function::Shape::internal, .value = value, .construct = construct},
          .usage = "",
          .meaning = "",
          .range = range,
          .curvature = [](Arguments) { return Curvature::unknown; },
          .monotonicity = never_monotone,
          .formulate = nullptr,
          .condition = condition};
}

constexpr Atom condition(std::string_view name, Construct construct, Value value) {
  return discrete(
      name, construct, value,
      [](Arguments) {
        return Interval{0, 1};
      },
      "a condition cannot stand inside a perspective");
}

constexpr Atom named(Atom atom, std::string_view usage, std::string_view meaning) {
  atom.function.shape = Function::Shape::list;
  atom.usage = usage;
  atom.meaning = meaning;
  return atom;
}

double truth(bool holds) { return holds ? 1 : 0; }

template <std::size_t Order>
double is_special_set(Numbers x, Numbers /*parameters*/) {
  return truth(special_set_violation(x, Order) <= feasibility_tolerance);
}

double are_all_different(Numbers x, Numbers /*parameters*/) {
  std::vector<double> sorted(x.begin(), x.end());
  std::ranges::sort(sorted);
  return truth(std::ranges::adjacent_find(sorted, [](double a, double b) { return b - a <= feasibility_tolerance; }) ==
               sorted.end());
}

double least_table_value(Numbers x, Numbers parameters) {
  const std::vector<double> limits = Grid::of_table(x.size(), parameters).values_at(x);
  return limits.empty() ? std::nan("") : std::ranges::min(limits);
}

Interval slopes_range(Arguments a) {
  const Interval x = a.ranges[0];
  Interval range = between(slopes_value(x.lower, a.parameters), slopes_value(x.upper, a.parameters));
  for (const double point : a.parameters.first(a.parameters.size() / 2)) {
    const double value = slopes_value(std::clamp(point, x.lower, x.upper), a.parameters);
    range = hull(range, {value, value});
  }
  return range;
}

/// For a value on its own. An answer's comparisons are judged by the appraisal, which knows the units of their terms.
bool holds_between(double value, double lower, double upper) {
  const auto tolerance = [&](double side) {
    return std::min(within_a_whole_number, feasibility_tolerance * std::max(1.0, std::abs(side)));
  };
  return value >= lower - tolerance(lower) && value <= upper + tolerance(upper);
}

}  // namespace

extern const Atom comparison = condition("<=", Construct::comparison, [](Numbers x, Numbers sides) {
  return truth(holds_between(x[0], sides[0], sides[1]));
});
extern const Atom negation = condition("not", Construct::negation, [](Numbers x, Numbers) { return 1 - x[0]; });
extern const Atom all = condition("and", Construct::all, [](Numbers x, Numbers) { return std::ranges::min(x); });
extern const Atom any = condition("or", Construct::any, [](Numbers x, Numbers) { return std::ranges::max(x); });
extern const Atom implication = condition("==>", Construct::implication, [](Numbers x, Numbers) {
  return x[0] != 0 ? x[1] : x.size() > 2 ? x[2] : 1;
});
extern const Atom equivalence =
    condition("<==>", Construct::equivalence, [](Numbers x, Numbers) { return truth(x[0] == x[1]); });
extern const Atom sos1 = named(condition("sos1", Construct::sos1, is_special_set<1>), "sos1{i in I} x[i]",
                               "A constraint: at most one of the values is not 0.");
extern const Atom sos2 = named(condition("sos2", Construct::sos2, is_special_set<2>), "sos2{i in I} x[i]",
                               "A constraint: at most two of the values are not 0, and they are neighbours.");

extern const Atom all_different = named(condition("alldiff", Construct::all_different, are_all_different),
                                        "alldiff{i in I} x[i]", "A constraint: no two of the values are equal.");

extern const Atom choice = discrete(
    "if", Construct::choice, [](Numbers x, Numbers) { return x[0] != 0 ? x[1] : x[2]; },
    [](Arguments a) { return hull(a.ranges[1], a.ranges[2]); });

extern const Atom slopes = discrete(
    "<<>>", Construct::slopes, [](Numbers x, Numbers parameters) { return slopes_value(x[0], parameters); },
    slopes_range, "a piecewise linear function that is not convex where it stands needs an affine argument");

extern const Atom interp = named(
    discrete(
        "interp", Construct::table, least_table_value,
        [](Arguments a) { return Grid::of_table(a.ranges.size(), a.parameters).value_range(); },
        "`interp` needs affine arguments"),
    "interp{k in K} (x, px[k], v[k])",
    "The piecewise linear function through the points (px, v). On a grid, each argument comes with its coordinate.");

}  // namespace conifer::atom
