// Conditions on variables. What the data decides is folded away, from left to right, so that `i > 1 ==> x[i-1] <= 0`
// never looks at `x[0]`.

#include <array>
#include <cmath>
#include <utility>

#include "frontend/evaluate/operators.hpp"
#include "frontend/expand/expander.hpp"

namespace conifer {

Term Expander::construct(Construct kind, std::span<const Term> operands, Site site, Numbers parameters) {
  return {graph_.call(index_of(kind, model_.functions), operands, parameters), site};
}

bool Expander::is(Ref ref, Construct kind) const {
  return graph_.is(ref, Graph::Op::call) && model_.functions[graph_.function(ref)].construct == kind;
}

std::optional<bool> Expander::known(Term condition) const {
  return graph_.is_constant(condition.ref) ? std::optional(graph_.offset(condition.ref) != 0) : std::nullopt;
}

Term Expander::negated(Term condition) {
  if (const auto value = known(condition)) return truth_value(!*value, condition.site);
  if (is(condition.ref, Construct::negation)) return graph_.operands(condition.ref)[0];
  return construct(Construct::negation, std::array{condition}, condition.site);
}

Term Expander::condition(const Formula& formula) {
  if (!formula.varying) return truth_value(evaluator_.truth(formula), formula.site);
  if (formula.code == Formula::Code::logic) return {logic(formula).ref, formula.site};
  if (formula.code == Formula::Code::for_all) return junction(formula, Construct::all);
  if (formula.code == Formula::Code::exists) return junction(formula, Construct::any);
  const Term value = operand(formula);
  if (graph_.is(value.ref, Graph::Op::call) && is_condition(model_.functions[graph_.function(value.ref)].construct))
    return value;
  return negated(between(value, 0, 0));
}

Term Expander::logic(const Formula& formula) {
  using syntax::Op;
  const std::vector<Formula>& parts = formula.operands;
  switch (formula.op) {
    case Op::logical_not: return negated(condition(parts[0]));
    case Op::logical_and: return junction(formula, Construct::all);
    case Op::logical_or: return junction(formula, Construct::any);
    case Op::implies: return implication(formula);
    case Op::equivalent: {
      const std::array sides{condition(parts[0]), condition(parts[1])};
      for (const std::size_t k : {0, 1}) {
        if (const auto value = known(sides[k])) return *value ? sides[1 - k] : negated(sides[1 - k]);
      }
      return construct(Construct::equivalence, sides, formula.site);
    }
    case Op::in:
      if (parts[0].type != Formula::Type::scalar)
        fail(parts[0].span,
             "a tuple of variables cannot be tested with `in`; write `exists` with an equation for each");
      return membership(operand(parts[0]), number_set(evaluator_, parts[1], false));
    default: return parts.size() == 2 ? comparison(formula.op, parts[0], parts[1], formula.site) : chain(formula);
  }
}

Term Expander::implication(const Formula& formula) {
  const std::vector<Formula>& parts = formula.operands;
  const auto branch = [&](std::size_t k) {
    return k < parts.size() ? condition(parts[k]) : truth_value(true, formula.site);
  };
  std::vector<Term> operands{condition(parts[0])};
  if (const auto value = known(operands[0])) return branch(*value ? 1 : 2);
  for (std::size_t k = 1; k < parts.size(); ++k) operands.push_back(branch(k));
  return construct(Construct::implication, operands, formula.site);
}

Term Expander::junction(const Formula& formula, Construct kind) {
  const bool decisive = kind == Construct::any;
  std::vector<Term> open;
  const auto take = [&](const Formula& part) {
    const Term own = condition(part);
    if (!known(own)) open.push_back(own);
    return known(own) != decisive;
  };
  const bool is_open = formula.indexing
                           ? evaluator_.for_each(*formula.indexing, [&] { return take(formula.operands[0]); })
                           : std::ranges::all_of(formula.operands, take);
  return is_open ? joined(kind, open, formula.site) : truth_value(decisive, formula.site);
}

Term Expander::joined(Construct kind, std::span<const Term> parts, Site site) {
  if (parts.empty()) return truth_value(kind == Construct::all, site);
  return parts.size() == 1 ? parts[0] : construct(kind, parts, site);
}

/// The constant goes to the sides, and the first term is made positive, so that equal conditions share a node.
Term Expander::between(Term body, double lower, double upper) {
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

Term Expander::comparison(syntax::Op relation, const Formula& left, const Formula& right, Site site) {
  using enum syntax::Op;
  if (!left.varying && !right.varying)
    return truth_value(compare_values(model_, relation, evaluator_.value(left), evaluator_.value(right)), site);
  Sum excess;
  add(left, 1, excess);
  add(right, -1, excess);
  const double side = -std::exchange(excess.offset, 0);
  const auto is_finite = [](const Term& term) { return std::isfinite(term.coefficient); };
  if (std::isnan(side) || !std::ranges::all_of(excess.terms, is_finite))
    fail(model_.sites[site], "the numbers of this comparison are not finite");
  const Term closed =
      between({excess.finish(graph_), site}, relation == less_equal || relation == greater ? -HUGE_VAL : side,
              relation == greater_equal || relation == less ? HUGE_VAL : side);
  return relation == less || relation == greater || relation == not_equal ? negated(closed) : closed;
}

Term Expander::chain(const Formula& formula) {
  const std::vector<Formula>& parts = formula.operands;
  const std::array links{comparison(formula.op, parts[0], parts[1], formula.site),
                         comparison(formula.op, parts[1], parts[2], formula.site)};
  for (const std::size_t k : {0, 1}) {
    if (const auto value = known(links[k])) return links[*value ? 1 - k : k];
  }
  if (!is(links[0].ref, Construct::comparison) || !is(links[1].ref, Construct::comparison) ||
      graph_.operands(links[0].ref)[0].ref != graph_.operands(links[1].ref)[0].ref)
    return construct(Construct::all, links, formula.site);
  const Numbers first = graph_.parameters(links[0].ref);
  const Numbers second = graph_.parameters(links[1].ref);
  return between({graph_.operands(links[0].ref)[0].ref, formula.site}, std::max(first[0], second[0]),
                 std::min(first[1], second[1]));
}

Term Expander::membership(Term body, const NumberSet& set) {
  std::vector<Term> alternatives;
  for (const auto& [lower, upper] : set.intervals) {
    const Term inside = between(body, lower, upper);
    if (known(inside) == true) return inside;
    if (!known(inside)) alternatives.push_back(inside);
  }
  return joined(Construct::any, alternatives, body.site);
}

Row Expander::membership_row(Term variable, const NumberSet& set) {
  return {graph_.unshared_sum(std::array{membership(variable, set)}, 0), 1, HUGE_VAL};
}

Row Expander::special_set_row(Construct kind, std::span<const Term> members) {
  return {graph_.unshared_sum(std::array{construct(kind, members, members[0].site)}, 0), 1, HUGE_VAL};
}

void Expander::add_choice(const Formula& formula, double scale, Sum& sum) {
  const std::vector<Formula>& parts = formula.operands;
  if (!parts[0].varying) return add(parts[evaluator_.truth(parts[0]) ? 1 : 2], scale, sum);
  const Term test = condition(parts[0]);
  if (const auto value = known(test)) return add(parts[*value ? 1 : 2], scale, sum);
  const Term choice =
      construct(Construct::choice, std::array{test, operand(parts[1]), operand(parts[2])}, formula.site);
  sum.terms.push_back({choice.ref, formula.site, scale});
}

}  // namespace conifer
