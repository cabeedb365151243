// A binary times a convex or concave term.

#include "dcp/discrete/lowering.hpp"
#include "dcp/discrete/on_off.hpp"
#include "dcp/spellings/monomials.hpp"
#include "dcp/spellings/quadratics.hpp"

namespace conifer {

std::optional<Lowering::SwitchedTerm> Lowering::as_switched(Term term) {
  if (!graph_.is(term.ref, Graph::Op::product)) return std::nullopt;
  const std::vector<Term> factors = algebra_.operands(term.ref);
  for (const std::size_t k : {0, 1}) {
    // A condition times a term is an `if`.
    if (is_condition(conditions_.kind(factors[k].ref))) return std::nullopt;
    // The factor is `slope * selector + offset`.
    const Sum sum = algebra_.spread(factors[k]);
    const bool is_multiple = sum.terms.size() == 1 && has_two_values(sum.terms[0].ref);
    if (!is_multiple && !has_two_values(factors[k].ref)) continue;
    const Term selector = is_multiple ? sum.terms[0] : factors[k];
    const double first = selector.coefficient * ranges_.range(selector.ref).lower + (is_multiple ? sum.offset : 0);
    const double second = first + selector.coefficient;
    const bool is_upper = std::abs(second) >= std::abs(first);
    const Term cofactor = term.coefficient * factors[1 - k];
    return SwitchedTerm{{selector.ref, term.site},
                        is_upper,
                        (is_upper ? first : second) * cofactor,
                        (is_upper ? 1 : -1) * selector.coefficient * cofactor};
  }
  return std::nullopt;
}

bool Lowering::is_piecewise_linear(Ref ref) {
  if (graph_.is_affine(ref) || is_condition(conditions_.kind(ref))) return true;
  if (const auto known = piecewise_linear_.find(ref.key()); known != piecewise_linear_.end()) return known->second;
  const std::vector<Term> parts = algebra_.operands(ref);
  const auto is_two_valued = [&](const Term& part) { return has_two_values(part.ref); };
  const bool keeps_linear =
      graph_.is(ref, Graph::Op::sum) || conditions_.kind(ref) != Construct::none || algebra_.is_call(ref, atom::abs) ||
      algebra_.is_call(ref, atom::max) || algebra_.is_call(ref, atom::min) ||
      (algebra_.is_call(ref, atom::square) && std::ranges::all_of(parts, is_two_valued)) ||
      (graph_.is(ref, Graph::Op::product) && (std::ranges::any_of(parts, is_two_valued) || as_switched({ref})));
  const bool result =
      keeps_linear && std::ranges::all_of(parts, [&](const Term& part) { return is_piecewise_linear(part.ref); });
  return piecewise_linear_[ref.key()] = result;
}

/// Each product has its perspective, but z*x^2 - 2*z*x*y + z*y^2 is convex only as z times the sum.
std::vector<Term> Lowering::merge_switched(const std::vector<Term>& terms) {
  using Switch = std::pair<std::uint32_t, bool>;
  std::map<Switch, std::vector<std::pair<std::size_t, SwitchedTerm>>> groups;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const std::optional<SwitchedTerm> product = as_switched(terms[k]);
    if (product && product->always.coefficient == 0)
      groups[{product->selector.ref.key(), product->is_upper}].emplace_back(k, *product);
  }
  std::vector<Term> merged = terms;
  for (const auto& [key, members] : groups) {
    const auto is_linear = [&](const auto& member) { return is_piecewise_linear(member.second.added.ref); };
    if (members.size() < 2 || std::ranges::all_of(members, is_linear)) continue;
    Sum cofactor;
    for (const auto& [k, product] : members) {
      cofactor.add(graph_, product.added);
      merged[k].coefficient = 0;
    }
    const auto& [k, first] = members[0];
    const Site site = first.selector.site;
    merged[k] = algebra_.binary(Graph::Op::product, indicator_of(first), algebra_.store(cofactor, site), site);
  }
  std::erase_if(merged, [](const Term& term) { return term.coefficient == 0; });
  return merged;
}

Term Lowering::indicator_of(const SwitchedTerm& product) {
  const double least = ranges_.range(product.selector.ref).lower;
  Sum sum = algebra_.spread((product.is_upper ? 1 : -1) * product.selector);
  sum.offset += product.is_upper ? -least : least + 1;
  return algebra_.store(std::move(sum), product.selector.site);
}

Term Lowering::fit_gathered(Term term, Curvature needed) {
  const Site site = term.site;
  if (!algebra_.has_curvature(term)) term = algebra_.store(gather_squares(algebra_, algebra_.spread(term)), site);
  return algebra_.operand_of(fit(term, needed));
}

/// z*a/x is read as (z*a)/x, and meant as z*(a/x).
Term Lowering::fit_quotient(Term node, Curvature needed) {
  const std::vector<Term> parts = algebra_.operands(node.ref);
  const Term top = algebra_.unwrap(parts[0]);
  std::vector<std::pair<Term, Term>> splits{{top, algebra_.constant(1, top.site)}};
  if (graph_.is(top.ref, Graph::Op::product)) {
    const std::vector<Term> factors = algebra_.operands(top.ref);
    for (const std::size_t k : {0, 1}) splits.emplace_back(factors[k], top.coefficient * factors[1 - k]);
  }
  for (const auto& [factor, numerator] : splits) {
    const auto rest = spell_monomial(algebra_, algebra_.binary(Graph::Op::quotient, numerator, parts[1], node.site));
    if (!rest) continue;
    const Term product = algebra_.binary(Graph::Op::product, factor, *rest, node.site);
    if (as_switched(product)) return fit(product, needed);
  }
  return node;
}

Term Lowering::fit_on_off(Term node, const SwitchedTerm& product, Curvature needed) {
  const auto entry = charge(node);
  const Term added = fit_gathered(product.added, needed);
  const bool has_rest = product.always.coefficient != 0;
  const Term always = has_rest ? fit_gathered(product.always, needed) : algebra_.constant(0, node.site);
  for (const Term& part : {added, always}) {
    if (fits(algebra_.analysis.curvature(part.ref), needed)) continue;
    unfit_cofactors_.emplace(node.ref.key(), std::pair(part, needed));
    return node;
  }
  const std::optional<Affine> indicator = fit_affine(indicator_of(product));
  if (!indicator) return node;
  const Affine value = formulate_on_off(scaffold_, algebra_.analysis, instance_.sites, *indicator, added);
  // The node's own range holds only for the sum of the two parts.
  const Term switched_part =
      has_rest ? algebra_.binary(Graph::Op::product, indicator_of(product), added, node.site) : node;
  Sum sum = algebra_.spread(always);
  sum.add(graph_, stand_in_for_bound(switched_part, value, needed));
  return algebra_.store(std::move(sum), node.site);
}

Term Lowering::stand_in_for_bound(Term node, const Affine& value, Curvature needed) {
  const Term variable = stand_in(node, {});
  if (needed != Curvature::concave) scaffold_.at_most(value, affine(variable));
  if (needed != Curvature::convex) scaffold_.at_most(affine(variable), value);
  return variable;
}

std::optional<std::pair<Term, Curvature>> Lowering::unfit_cofactor(Ref product) const {
  const auto found = unfit_cofactors_.find(product.key());
  return found == unfit_cofactors_.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace conifer
