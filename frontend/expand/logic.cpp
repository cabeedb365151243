#include "frontend/expand/logic.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "frontend/evaluate/number_set.hpp"
#include "frontend/evaluate/operators.hpp"
#include "frontend/expand/conditions.hpp"

namespace conifer {
namespace {

using syntax::Op;

class LogicExpander {
 public:
  explicit LogicExpander(ExpressionExpander& expressions)
      : expressions_(expressions),
        evaluator_(expressions.evaluator()),
        model_(evaluator_.model()),
        graph_(expressions.graph()),
        conditions_(graph_, model_.functions) {}

  Term condition(const Formula& formula);

 private:
  Term logic(const Formula& formula);
  Term implication(const Formula& formula);
  /// `and`, `or`, `forall` or `exists`.
  Term junction(const Formula& formula, Construct kind);
  Term comparison(syntax::Op relation, const Formula& left, const Formula& right, Site site);
  /// `a <= b <= c`, as one range where both links bound the same expression.
  Term chain(const Formula& formula);

  ExpressionExpander& expressions_;
  Evaluator& evaluator_;
  Model& model_;
  Graph& graph_;
  ConditionBuilder conditions_;
};

Term LogicExpander::condition(const Formula& formula) {
  if (!formula.varying) return conditions_.truth_value(evaluator_.truth(formula), formula.site);
  if (formula.code == Formula::Code::logic) return {logic(formula).ref, formula.site};
  if (formula.code == Formula::Code::for_all) return junction(formula, Construct::all);
  if (formula.code == Formula::Code::exists) return junction(formula, Construct::any);
  const Term value = expressions_.operand(formula);
  if (graph_.is(value.ref, Graph::Op::call) && is_condition(model_.functions[graph_.function(value.ref)].construct))
    return value;
  return conditions_.negated(conditions_.between(value, 0, 0));
}

Term LogicExpander::logic(const Formula& formula) {
  const std::vector<Formula>& parts = formula.operands;
  switch (formula.op) {
    case Op::logical_not: return conditions_.negated(condition(parts[0]));
    case Op::logical_and: return junction(formula, Construct::all);
    case Op::logical_or: return junction(formula, Construct::any);
    case Op::implies: return implication(formula);
    case Op::equivalent: {
      const std::array sides{condition(parts[0]), condition(parts[1])};
      for (const std::size_t k : {0, 1}) {
        if (const auto value = conditions_.known(sides[k]))
          return *value ? sides[1 - k] : conditions_.negated(sides[1 - k]);
      }
      return conditions_.construct(Construct::equivalence, sides, formula.site);
    }
    case Op::in:
      if (parts[0].type != Formula::Type::scalar)
        fail(parts[0].span,
             "a tuple of variables cannot be tested with `in`; write `exists` with an equation for each");
      return conditions_.membership(expressions_.operand(parts[0]), number_set(evaluator_, parts[1], false));
    default: return parts.size() == 2 ? comparison(formula.op, parts[0], parts[1], formula.site) : chain(formula);
  }
}

Term LogicExpander::implication(const Formula& formula) {
  const std::vector<Formula>& parts = formula.operands;
  const auto branch = [&](std::size_t k) {
    return k < parts.size() ? condition(parts[k]) : conditions_.truth_value(true, formula.site);
  };
  std::vector<Term> operands{condition(parts[0])};
  if (const auto value = conditions_.known(operands[0])) return branch(*value ? 1 : 2);
  for (std::size_t k = 1; k < parts.size(); ++k) operands.push_back(branch(k));
  return conditions_.construct(Construct::implication, operands, formula.site);
}

Term LogicExpander::junction(const Formula& formula, Construct kind) {
  const bool decisive = kind == Construct::any;
  std::vector<Term> open;
  bool is_decided = false;
  const auto take = [&](const Formula& part) {
    const Term own = condition(part);
    const std::optional<bool> value = conditions_.known(own);
    if (!value) open.push_back(own);
    is_decided = value == decisive;
  };
  if (formula.indexing) {
    evaluator_.for_each(*formula.indexing, [&] {
      take(formula.operands[0]);
      return !is_decided;
    });
  } else {
    for (std::size_t k = 0; k < formula.operands.size() && !is_decided; ++k) take(formula.operands[k]);
  }
  return is_decided ? conditions_.truth_value(decisive, formula.site) : conditions_.joined(kind, open, formula.site);
}

Term LogicExpander::comparison(syntax::Op relation, const Formula& left, const Formula& right, Site site) {
  using enum syntax::Op;
  if (!left.varying && !right.varying)
    return conditions_.truth_value(compare_values(model_, relation, evaluator_.value(left), evaluator_.value(right)),
                                   site);
  Sum excess;
  expressions_.add(left, 1, excess);
  expressions_.add(right, -1, excess);
  const double side = -std::exchange(excess.offset, 0);
  const auto is_finite = [](const Term& term) { return std::isfinite(term.coefficient); };
  if (std::isnan(side) || !std::ranges::all_of(excess.terms, is_finite))
    fail(model_.sites[site], "the numbers of this comparison are not finite");
  const Term closed = conditions_.between({excess.finish(graph_), site},
                                          relation == less_equal || relation == greater ? -HUGE_VAL : side,
                                          relation == greater_equal || relation == less ? HUGE_VAL : side);
  return relation == less || relation == greater || relation == not_equal ? conditions_.negated(closed) : closed;
}

Term LogicExpander::chain(const Formula& formula) {
  const std::vector<Formula>& parts = formula.operands;
  const std::array links{comparison(formula.op, parts[0], parts[1], formula.site),
                         comparison(formula.op, parts[1], parts[2], formula.site)};
  for (const std::size_t k : {0, 1}) {
    if (const auto value = conditions_.known(links[k])) return links[*value ? 1 - k : k];
  }
  if (!conditions_.is(links[0].ref, Construct::comparison) || !conditions_.is(links[1].ref, Construct::comparison) ||
      graph_.operands(links[0].ref)[0].ref != graph_.operands(links[1].ref)[0].ref)
    return conditions_.construct(Construct::all, links, formula.site);
  const Numbers first = graph_.parameters(links[0].ref);
  const Numbers second = graph_.parameters(links[1].ref);
  return conditions_.between({graph_.operands(links[0].ref)[0].ref, formula.site}, std::max(first[0], second[0]),
                             std::min(first[1], second[1]));
}

}  // namespace

Term expand_condition(ExpressionExpander& expressions, const Formula& formula) {
  return LogicExpander(expressions).condition(formula);
}

}  // namespace conifer
