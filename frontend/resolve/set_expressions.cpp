#include "frontend/resolve/set_expressions.hpp"

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "frontend/resolve/checks.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using syntax::Op;
using Code = Formula::Code;
using Type = Formula::Type;

bool is_circular(const Formula& set) { return set.code == Code::set && set.entity->as<SetEntity>()->circular; }

/// The set of `ord` or `next`: its second argument, or else the set that its dummy runs over.
Formula ordering_set(Resolver& resolver, const Expr& expr) {
  if (expr.operands.size() > 1) return resolver.set(expr.operands[1]);
  const Expr& first = expr.operands[0];
  const auto slot = first.op == Op::name ? resolver.scope().slot_of(first.text) : std::nullopt;
  if (!slot || !resolver.scope().set_of(*slot)) fail(expr.span, "say which set is meant, as in `{}(x, S)`", expr.text);
  return resolver.scope().set_of(*slot).value();
}

}  // namespace

Formula as_set(Resolver& resolver, Formula formula, std::size_t dimension) {
  require_fixed(formula, "a set");
  limit_dimension(dimension, formula.span);
  formula.type = Type::set;
  formula.dimension = dimension;
  formula.invariant = resolver.scope().size() > 0 && formula.lowest_slot >= static_cast<int>(resolver.scope().size());
  return formula;
}

Formula resolve_tuple(Resolver& resolver, const Expr& expr) {
  limit_dimension(expr.operands.size(), expr.span);
  Formula formula = resolver.node(Code::tuple, expr.span, resolver.scalars(expr.operands));
  formula.type = Type::tuple;
  formula.dimension = expr.operands.size();
  return formula;
}

Formula resolve_element(Resolver& resolver, const Expr& expr) {
  return expr.op == Op::tuple ? resolve_tuple(resolver, expr) : resolver.scalar(expr);
}

Formula resolve_listed_set(Resolver& resolver, const Expr& expr, Formula first) {
  const std::size_t dimension = first.dimension;
  std::vector<Formula> elements;
  elements.push_back(std::move(first));
  for (const Expr& item : std::span(expr.operands).subspan(1)) {
    if (item.op == Op::condition) fail(item.span, "a condition needs an index, as in `{{i in S: i > 1}}`");
    elements.push_back(resolve_element(resolver, item));
    common_dimension(dimension, elements.back().dimension, item.span);
  }
  return as_set(resolver, resolver.node(Code::listed, expr.span, std::move(elements)), dimension);
}

Formula resolve_set_operation(Resolver& resolver, const Expr& expr) {
  if (expr.op == Op::range)
    return as_set(resolver, resolver.node(Code::range, expr.span, resolver.scalars(expr.operands)), 1);
  std::vector<Formula> sides;
  for (const Expr& side : expr.operands) sides.push_back(resolver.set(side));
  const std::size_t left = sides[0].dimension;
  const std::size_t right = sides[1].dimension;
  const std::size_t dimension = expr.op == Op::cross ? std::max<std::size_t>(left, 1) + std::max<std::size_t>(right, 1)
                                                     : common_dimension(left, right, expr.span);
  return as_set(resolver, resolver.operation(Code::set_operation, expr, std::move(sides)), dimension);
}

Formula resolve_membership(Resolver& resolver, const Expr& expr) {
  std::vector<Formula> sides;
  sides.push_back(expr.op == Op::in ? resolve_element(resolver, expr.operands[0]) : resolver.set(expr.operands[0]));
  sides.push_back(resolver.set(expr.operands[1]));
  common_dimension(sides[0].dimension, sides[1].dimension, expr.span);
  return resolver.operation(Code::logic, expr, std::move(sides));
}

std::optional<Formula> resolve_set_function(Resolver& resolver, const Expr& expr) {
  const std::string& name = expr.text;
  const auto build = [&](Code code, std::vector<Formula> operands, bool flag) {
    if (code != Code::cardinality && operands[1].dimension > 1)
      fail(operands[1].span, "`{}` needs a set of single values", name);
    Formula formula = resolver.node(code, expr.span, std::move(operands));
    require_fixed(formula, fmt::format("the argument of `{}`", name));
    formula.index = flag ? 1 : 0;
    return formula;
  };
  if (name == "card") {
    require_arguments(expr, 1, 1);
    return build(Code::cardinality, {resolver.set(expr.operands[0])}, false);
  }
  if (name == "interval" || name == "integer") {
    require_arguments(expr, 2, 2);
    return as_set(resolver, build(Code::interval, resolver.scalars(expr.operands), name == "integer"), 1);
  }
  if (name == "first" || name == "last") {
    require_arguments(expr, 1, 1);
    return build(Code::member, {resolver.literal(1, expr.span), resolver.set(expr.operands[0])}, name == "last");
  }
  if (name == "member") {
    require_arguments(expr, 2, 2);
    return build(Code::member, {resolver.scalar(expr.operands[0]), resolver.set(expr.operands[1])}, false);
  }
  if (name == "ord" || name == "ord0") {
    require_arguments(expr, 1, 2);
    return build(Code::position, {resolver.scalar(expr.operands[0]), ordering_set(resolver, expr)}, name == "ord0");
  }
  if (name == "next" || name == "nextw" || name == "prev" || name == "prevw") {
    require_arguments(expr, 1, 3);
    Formula within = ordering_set(resolver, expr);
    const bool wraps = name.ends_with('w') || is_circular(within);
    Formula steps = expr.operands.size() > 2 ? resolver.scalar(expr.operands[2]) : resolver.literal(1, expr.span);
    Formula formula =
        build(Code::neighbour, {resolver.scalar(expr.operands[0]), std::move(within), std::move(steps)}, wraps);
    formula.value = Value(name.starts_with("next") ? 1 : -1);
    return formula;
  }
  return std::nullopt;
}

}  // namespace conifer
