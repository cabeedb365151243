// Piecewise linear functions, `abs`, `max` and `min` the wrong way round, products with a binary, and `if`.

#include <utility>
#include "dcp/discrete/lowering.hpp"
#include "dcp/discrete/piecewise.hpp"

namespace conifer {
namespace {

bool has_curvature(const Grid& grid, Curvature needed) {
  return (needed == Curvature::concave || grid.is_convex(1)) && (needed == Curvature::convex || grid.is_convex(-1));
}

/// Where `stand-in - value` has to lie.
Interval excess_for(Curvature needed) {
  return {needed == Curvature::concave ? -infinity : 0, needed == Curvature::convex ? infinity : 0};
}

Term combined(Algebra& algebra, Term a, Term b, double offset = 0) {
  Sum sum = algebra.spread(a);
  sum.add(algebra.graph, b);
  sum.offset += offset;
  return algebra.store(std::move(sum), a.site);
}

/// A convex function as the `max` of its pieces, or a concave one as their `min`.
Term extreme_of_pieces(Algebra& algebra, const Grid& grid, Term argument, Curvature curvature) {
  const std::vector<double>& x = grid.axes[0];
  std::vector<Term> pieces;
  for (std::size_t k = 1; k < x.size(); ++k) {
    const double slope = (grid.values[k] - grid.values[k - 1]) / (x[k] - x[k - 1]);
    pieces.push_back(
        combined(algebra, slope * argument, algebra.constant(grid.values[k] - slope * x[k], argument.site)));
  }
  return algebra.call(curvature == Curvature::convex ? atom::max : atom::min, std::move(pieces), argument.site);
}

/// max(x, 0) for a sign of 1, and min(x, 0) for -1. Without near bounds, x is split into its two parts, of which the
/// search puts one to 0.
Affine one_sided_part(Scaffold& scaffold, const Affine& x, Interval domain, double sign) {
  if (std::isfinite(magnitude(scaffold.usable_range(x)).upper)) {
    const Grid grid{{{domain.lower, 0, domain.upper}}, {sign > 0 ? 0 : domain.lower, 0, sign > 0 ? domain.upper : 0}};
    return formulate_piecewise(scaffold, grid, {x});
  }
  const Affine above = scaffold.variable({0, domain.upper});
  const Affine below = scaffold.variable({0, -domain.lower});
  scaffold.equal(above - below, x);
  scaffold.add_special_set(1, {above, below});
  return sign > 0 ? above : -below;
}

}  // namespace

Term Lowering::piecewise(Term node, const Grid& grid, const std::vector<Affine>& x, Curvature needed, Interval domain) {
  const Interval range = std::isfinite(domain.upper - domain.lower) ? grid.value_range() : ranges_.range(node.ref);
  if (has_curvature(grid, needed)) return stand_in(node, range, formulate_envelope(scaffold_, grid, x, domain));
  const Term value = stand_in(node, range, formulate_piecewise(scaffold_, grid, x));
  if (conditions_.is_whole(node.ref)) conditions_.declare_whole(value.ref);
  return value;
}

Term Lowering::fit_slopes(Term node, Curvature needed) {
  const auto entry = charge(node);
  const std::vector<double> parameters = algebra_.analysis.call(node.ref).parameters;
  const Term argument = algebra_.operand(node.ref, 0);
  if (!graph_.is_affine(argument.ref) && needed != Curvature::affine) {
    const Grid whole = Grid::of_slopes(parameters, {});
    if (has_curvature(whole, needed)) {
      scaffold_.note("the extreme of its pieces, as it is convex where it stands");
      return fit(extreme_of_pieces(algebra_, whole, argument, needed), needed);
    }
  }
  const std::optional<Affine> x = fit_affine(argument);
  if (!x) return node;
  const Interval domain = scaffold_.range(*x);
  const Interval near = scaffold_.near_range(*x);
  const Grid grid = Grid::of_slopes(parameters, near, scaffold_.size(*x));
  if (std::isfinite(near.upper - near.lower) || has_curvature(grid, needed))
    return piecewise(node, grid, {*x}, needed, near);
  if (std::isinf(domain.upper - domain.lower)) {
    throw MissingBound(Diagnostic{
        scaffold_.span(), fmt::format("this function is not {} here, so its argument needs bounds, but {}; give it one",
                                      name_of(needed), scaffold_.missing_bound(*x, std::isinf(domain.upper)))});
  }
  if (scaffold_.settings.branches) return piecewise_with_rays(node, grid, *x, near);
  return stand_in(node, ranges_.range(node.ref),
                  formulate_piecewise(scaffold_, Grid::of_slopes(parameters, domain), {*x}));
}

/// Where the domain is open, the last piece of the grid goes on as a ray: x = core + ray, and the search lets the ray
/// be longer than 0 only if the core is at that end of the grid.
Term Lowering::piecewise_with_rays(Term node, const Grid& grid, const Affine& x, Interval domain) {
  const std::vector<double>& points = grid.axes[0];
  const Affine core = scaffold_.variable({points.front(), points.back()});
  Affine value = formulate_piecewise(scaffold_, grid, {core});
  Affine argument = core;
  for (const double sign : {-1, 1}) {
    if (std::isfinite(sign > 0 ? domain.upper : domain.lower)) continue;
    const std::size_t end = sign > 0 ? points.size() - 1 : 0;
    const std::size_t before = sign > 0 ? end - 1 : 1;
    const Affine ray = scaffold_.variable(nonnegative_numbers);
    argument.add(ray, sign);
    value.add(ray, (grid.values[end] - grid.values[before]) / std::abs(points[end] - points[before]));
    scaffold_.add_special_set(1, {ray, sign * (Affine::number(points[end]) - core)});
  }
  scaffold_.equal(argument, x);
  const Term result = stand_in(node, ranges_.range(node.ref), value);
  if (conditions_.is_whole(node.ref)) conditions_.declare_whole(result.ref);
  return result;
}

Term Lowering::fit_table(Term node, Curvature needed) {
  const auto entry = charge(node);
  std::vector<Affine> x;
  for (const Term& argument : algebra_.operands(node.ref)) {
    std::optional<Affine> form = fit_affine(argument);
    if (!form) return node;
    x.push_back(std::move(*form));
  }
  const Grid grid = Grid::of_table(x.size(), graph_.parameters(node.ref));
  return piecewise(node, x.size() == 1 ? grid.clipped(scaffold_.range(x[0])) : grid, x, needed, {0, 0});
}

/// The value is one of the arguments. Of two affine ones, it is a function of their difference with two pieces.
Term Lowering::fit_extreme(Term node, Curvature needed) {
  const auto entry = charge(node);
  const double sign = algebra_.is_call(node.ref, atom::min) ? -1 : 1;
  std::vector<Term> arguments = algebra_.operands(node.ref);
  const bool is_abs = algebra_.is_call(node.ref, atom::abs);
  for (Term& argument : arguments) {
    if (!is_abs) argument = fit(argument, needed);
    argument = fit(argument, Curvature::affine);
  }
  if (is_abs) arguments.push_back(-1 * arguments[0]);
  const auto is_affine = [&](const Term& argument) { return graph_.is_affine(argument.ref); };
  if (!std::ranges::all_of(arguments, is_affine)) return node;
  if (arguments.size() == 2) {
    const Term difference = combined(algebra_, arguments[0], -1 * arguments[1]);
    const Interval domain = ranges_.range(difference.ref);
    if (domain.nonnegative() || domain.nonpositive()) {
      scaffold_.note("one of its arguments, which bounds decide");
      return stand_in(node, ranges_.range(node.ref), affine(arguments[domain.nonnegative() == (sign > 0) ? 0 : 1]));
    }
    if (!is_bounded(node, difference)) return node;
    return stand_in(node, ranges_.range(node.ref),
                    affine(arguments[1]) + one_sided_part(scaffold_, affine(difference), domain, sign));
  }
  if (!std::ranges::all_of(arguments, [&](const Term& argument) { return is_bounded(node, argument); })) return node;
  const Term value = stand_in(node, ranges_.range(node.ref));
  std::vector<Term> reached;
  for (const Term& argument : arguments) {
    const Term lead = sign * combined(algebra_, value, -1 * argument);
    if (needed == Curvature::affine) scaffold_.at_most({}, affine(lead));
    reached.push_back(conditions_.compare(lead, {-infinity, 0}));
  }
  enforce(conditions_.join(Construct::any, reached, node.site), Affine::number(1));
  return value;
}

bool Lowering::has_two_values(Ref ref) {
  const Interval range = ranges_.range(ref);
  return range.upper - range.lower <= 1 && conditions_.is_whole(ref);
}

/// McCormick's rows, which are exact at both values of the indicator. Where a row lacks a near bound, the search does
/// its work.
Term Lowering::switched(Term node, const Affine& indicator, const Affine& form, Curvature needed) {
  const Interval range = scaffold_.usable_range(form);
  const Affine product = scaffold_.variable(hull(scaffold_.range(form), {0, 0}));
  const Affine off = complement(indicator);
  bool leaks_when_off = false;
  bool leaks_when_on = false;
  for (const double sign : {1, -1}) {
    if (needed == (sign > 0 ? Curvature::concave : Curvature::convex)) continue;
    // These keep `sign * product` from falling below its value.
    const Interval own = sign * range;
    if (std::isfinite(own.lower)) scaffold_.at_most(own.lower * indicator, sign * product);
    if (std::isfinite(own.upper)) scaffold_.at_most(sign * form - own.upper * off, sign * product);
    leaks_when_off = leaks_when_off || std::isinf(own.lower);
    leaks_when_on = leaks_when_on || std::isinf(own.upper);
  }
  if (leaks_when_off) scaffold_.branch_to_zero(product, off);
  if (leaks_when_on) scaffold_.branch_to_zero(form - product, indicator);
  scaffold_.note("the rows of a product with a binary");
  const Term value = term_of(product, node.site);
  meanings_.emplace(value.ref.index(), node.ref);
  return value;
}

Term Lowering::fit_product(Term node, Curvature needed) {
  const std::optional<SwitchedTerm> product = as_switched(node);
  if (product && !is_piecewise_linear(product->added.ref)) return fit_on_off(node, *product, needed);
  const Term linear = fit_linear_product(node, needed);
  if (linear.ref != node.ref || !product) return linear;
  // A perspective needs no bounds, and takes any two values.
  return fit_on_off(node, *product, needed);
}

Term Lowering::fit_linear_product(Term node, Curvature needed) {
  std::vector<Term> factors = algebra_.operands(node.ref);
  if (!has_two_values(factors[0].ref)) std::swap(factors[0], factors[1]);
  if (!has_two_values(factors[0].ref)) return node;
  if (is_condition(conditions_.kind(factors[0].ref)))
    return fit(algebra_.call(atom::choice, {factors[0], factors[1], algebra_.constant(0, node.site)}, node.site),
               needed);
  const auto entry = charge(node);
  const double least = ranges_.range(factors[0].ref).lower;
  const std::optional<Affine> first = fit_affine(factors[0]);
  const std::optional<Affine> second = fit_affine(factors[1]);
  if (!first || !second || !is_bounded(node, term_of(*second, node.site))) return node;
  const Term product = switched(node, *first - Affine::number(least), *second, needed);
  return least == 0 ? product : stand_in(node, ranges_.range(node.ref), affine(product) + least * *second);
}

/// On two neighbouring whole numbers, a square is its chord.
Term Lowering::fit_square(Term node) {
  const std::vector<Term> bases = algebra_.operands(node.ref);
  if (!std::ranges::all_of(bases, [&](const Term& base) { return has_two_values(base.ref); })) return node;
  const auto entry = charge(node);
  Affine total;
  for (const Term& base : bases) {
    const double least = ranges_.range(base.ref).lower;
    const std::optional<Affine> form = fit_affine(base);
    if (!form) return node;
    total.add(*form, 2 * least + 1).constant -= least * (least + 1);
  }
  scaffold_.note("its chord");
  return stand_in(node, ranges_.range(node.ref), total);
}

Term Lowering::fit_choice(Term node, Curvature needed) {
  const auto entry = charge(node);
  const Term test = algebra_.operand(node.ref, 0);
  const Term then = fit(algebra_.operand(node.ref, 1), needed);
  const Term otherwise = fit(algebra_.operand(node.ref, 2), needed);
  const Term step = combined(algebra_, then, -1 * otherwise);
  const Interval range = ranges_.range(step.ref);
  const Curvature of_test = range.nonnegative() ? needed : range.nonpositive() ? opposite(needed) : Curvature::affine;
  if (graph_.is_affine(step.ref) && graph_.is_affine(otherwise.ref) && std::isfinite(range.upper - range.lower)) {
    const Affine holds = truth(test, of_test);
    const Affine added = range.is_point() ? range.lower * holds : affine(switched(node, holds, affine(step), needed));
    return stand_in(node, ranges_.range(node.ref), affine(otherwise) + added);
  }
  const Affine holds = truth(test, Curvature::affine);
  const Term value = stand_in(node, ranges_.range(node.ref));
  std::vector<Alternative> branches{{holds, {}}, {complement(holds), {}}};
  for (const std::size_t k : {0, 1}) {
    Sum excess = algebra_.spread(combined(algebra_, value, -1 * (k == 0 ? then : otherwise)));
    const double offset = std::exchange(excess.offset, 0);
    Part part{row_,
              {excess.finish(graph_), excess_for(needed).lower - offset, excess_for(needed).upper - offset},
              node.site,
              Part::Origin::condition};
    prove(part);
    if (part.is_proven(algebra_.analysis)) branches[k].rows.push_back(part.form);
  }
  formulate_union(scaffold_, algebra_.analysis, instance_.sites, branches);
  return value;
}

}  // namespace conifer
