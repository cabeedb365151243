#include "frontend/expand/conditions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "grammar/infinite_bound.hpp"

namespace conifer {

Term ConditionBuilder::negated(Term condition) {
  if (const auto value = known(condition)) return truth_value(!*value, condition.site);
  if (is(condition.ref, Construct::negation)) return graph_.operands(condition.ref)[0];
  return construct(Construct::negation, std::array{condition}, condition.site);
}

Term ConditionBuilder::joined(Construct kind, std::span<const Term> parts, Site site) {
  if (parts.empty()) return truth_value(kind == Construct::all, site);
  return parts.size() == 1 ? parts[0] : construct(kind, parts, site);
}

Term ConditionBuilder::junction(Construct kind, std::span<const Term> parts, Site site) {
  std::vector<Term> open;
  for (const Term& part : parts) {
    const std::optional<bool> value = known(part);
    if (value == (kind == Construct::any)) return part;
    if (!value) open.push_back(part);
  }
  return joined(kind, open, site);
}

/// The constant goes to the sides, and the first term is made positive, so that equal conditions share a node.
Term ConditionBuilder::between(Term body, double lower, double upper) {
  Sum sum(graph_, body);
  lower = side_of(sum, lower);
  upper = side_of(sum, upper);
  if (sum.terms.empty()) return truth_value(lower <= 0 && upper >= 0, body.site);
  if (lower > upper || lower == HUGE_VAL || upper == -HUGE_VAL) return truth_value(false, body.site);
  if (lower == -HUGE_VAL && upper == HUGE_VAL) return truth_value(true, body.site);
  if (sum.terms[0].coefficient < 0) {
    for (Term& term : sum.terms) term.coefficient = -term.coefficient;
    lower = -std::exchange(upper, -lower);
  }
  return construct(Construct::comparison, std::array{Term{graph_.sum(sum.terms, 0), body.site}}, body.site,
                   std::array{lower + 0.0, upper + 0.0});
}

Term ConditionBuilder::membership(Term body, const NumberSet& set) {
  std::vector<Term> alternatives;
  for (const auto& [lower, upper] : set.intervals) {
    const Term inside = between(body, lower, upper);
    if (known(inside) == true) return inside;
    if (!known(inside)) alternatives.push_back(inside);
  }
  return joined(Construct::any, alternatives, body.site);
}

Term ConditionBuilder::construct(Construct kind, std::span<const Term> operands, Site site, Numbers parameters) {
  return {graph_.call(index_of(kind, functions_), operands, parameters), site};
}

std::optional<bool> ConditionBuilder::known(Term condition) const {
  return graph_.is_constant(condition.ref) ? std::optional(graph_.offset(condition.ref) != 0) : std::nullopt;
}

bool ConditionBuilder::is(Ref ref, Construct kind) const {
  return graph_.is(ref, Graph::Op::call) && functions_[graph_.function(ref)].construct == kind;
}

double side_of(const Sum& body, double bound) {
  double largest = 0;
  for (const Term& term : body.terms) largest = std::max(largest, std::abs(term.coefficient));
  return as_side(bound - body.offset, largest);
}

}  // namespace conifer
