// Functions of the order of their arguments.

#include <algorithm>

#include "dcp/atoms/table.hpp"

namespace conifer::atom {
namespace {

double largest(Numbers x, Numbers /*parameters*/) { return *std::max_element(x.begin(), x.end()); }
double smallest(Numbers x, Numbers /*parameters*/) { return *std::min_element(x.begin(), x.end()); }

const char* needs_a_value(std::size_t size, Numbers /*parameters*/) {
  return size == 0 ? "over an empty set has no value" : nullptr;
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

}  // namespace conifer::atom
