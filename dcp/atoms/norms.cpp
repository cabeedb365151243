// The absolute value and the vector norms.

#include <numeric>

#include "dcp/atoms/table.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer::atom {
namespace {

double sum_of_magnitudes(Numbers x, Numbers /*parameters*/) {
  return std::accumulate(x.begin(), x.end(), 0.0, [](double sum, double value) { return sum + std::abs(value); });
}

double chebyshev(Numbers x, Numbers /*parameters*/) { return largest_magnitude(x); }
double euclidean(Numbers x, Numbers /*parameters*/) { return norm(x); }

void bound_each_magnitude(const ConicForm& form) {
  for (const Affine& x : form.x) form.norm_at_most({x}, form.t);
}

/// A norm is convex, and grows with the magnitude of each argument.
template <double (*Value)(Numbers, Numbers)>
constexpr Atom norm_atom(Function function, std::string_view usage, std::string_view meaning,
                         void (*formulate)(const ConicForm&)) {
  function.value = Value;
  return {function,      usage,
          meaning,       [](Arguments a) { return monotone_range(Value, a, magnitude); },
          always_convex, grows_with_magnitude,
          formulate};
}

}  // namespace

extern const Atom abs =
    norm_atom<chebyshev>({.name = "abs", .arguments = 1}, "abs(x)", "The absolute value.", bound_each_magnitude);

extern const Atom norm_inf =
    norm_atom<chebyshev>({.name = "norm_inf", .shape = Function::Shape::list}, "norm_inf(x, y)",
                         "The largest absolute value.", bound_each_magnitude);

extern const Atom norm1 = norm_atom<sum_of_magnitudes>({.name = "norm1", .shape = Function::Shape::list}, "norm1(x, y)",
                                                       "The sum of absolute values.", [](const ConicForm& form) {
                                                         Affine total;
                                                         for (const Affine& x : form.x) {
                                                           const Affine bound = form.variable();
                                                           form.norm_at_most({x}, bound);
                                                           total.add(bound);
                                                         }
                                                         form.at_most(total, form.t);
                                                       });

extern const Atom norm2 =
    norm_atom<euclidean>({.name = "norm2", .shape = Function::Shape::list}, "norm2(x, y)", "The Euclidean norm.",
                         [](const ConicForm& form) { form.norm_at_most(form.x, form.t); });

}  // namespace conifer::atom
