#include "frontend/resolve/lists.hpp"

#include <algorithm>

#include "frontend/resolve/checks.hpp"
#include "frontend/resolve/indexing.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using syntax::Op;

Expr composed(Op op, Span span, std::vector<Expr> operands, std::string text = {}) {
  Expr expr{.op = op, .span = span, .text = std::move(text), .operands = std::move(operands)};
  for (const Expr& operand : expr.operands) expr.depth = std::max(expr.depth, operand.depth + 1);
  return expr;
}

Expr count_of_equal(const Expr& item, const Expr& value) {
  if (item.op == Op::listed)
    return composed(Op::iterated, item.span, {item.operands[0], count_of_equal(item.operands[1], value)}, "sum");
  if (item.op != Op::tuple) return composed(Op::equal, item.span, {item, value});
  std::vector<Expr> counts;
  for (const Expr& inner : item.operands) counts.push_back(count_of_equal(inner, value));
  return composed(Op::sum, item.span, std::move(counts));
}

bool is_inequality(const Expr& expr, std::size_t parts) {
  return (expr.op == Op::less_equal || expr.op == Op::greater_equal) && expr.operands.size() == parts;
}

/// By how much an inequality holds.
Expr slack_of(const Expr& inequality) {
  const std::size_t larger = inequality.op == Op::greater_equal ? 0 : 1;
  const Span span = inequality.span;
  return composed(Op::sum, span,
                  {inequality.operands[larger], composed(Op::negate, span, {inequality.operands[1 - larger]})});
}

/// The other may be positive only at the lower end, and negative only at the upper.
Expr complements_range(const Expr& range, const Expr& other, Span span) {
  const bool ascends = range.op == Op::less_equal;
  const Expr& body = range.operands[1];
  const Expr zero = composed(Op::number, span, {});
  const auto either = [&](Op relation, const Expr& end) {
    return composed(Op::logical_or, span,
                    {composed(relation, span, {body, end}), composed(relation, span, {other, zero})});
  };
  return composed(Op::logical_and, span,
                  {range, either(Op::less_equal, range.operands[ascends ? 0 : 2]),
                   either(Op::greater_equal, range.operands[ascends ? 2 : 0])});
}

}  // namespace

Formula resolve_item(Resolver& resolver, const Expr& expr, const std::function<Formula(const Expr&)>& resolve_single) {
  if (expr.op == Op::listed) {
    Indexing indexing = resolver.open(expr.operands[0]);
    Formula inner = resolve_item(resolver, expr.operands[1], resolve_single);
    return close_into_formula(resolver, Formula::Code::list, expr.span, std::move(indexing), {std::move(inner)});
  }
  if (expr.op != Op::tuple) return resolve_single(expr);
  std::vector<Formula> items;
  for (const Expr& inner : expr.operands) items.push_back(resolve_item(resolver, inner, resolve_single));
  return resolver.node(Formula::Code::list, expr.span, std::move(items));
}

Formula resolve_number_of(Resolver& resolver, const Expr& expr) {
  require_arguments(expr, 2, expr.operands.size() + 1);
  const Expr items = composed(Op::tuple, expr.span, {expr.operands.begin() + 1, expr.operands.end()});
  return resolver.scalar(count_of_equal(items, expr.operands[0]));
}

Formula resolve_complements(Resolver& resolver, const Expr& expr) {
  const Span span = expr.span;
  const std::vector<Expr>& sides = expr.operands;
  if (is_inequality(sides[0], 2) && is_inequality(sides[1], 2))
    return resolver.scalar(
        composed(Op::logical_and, span,
                 {sides[0], sides[1], composed(Op::call, span, {slack_of(sides[0]), slack_of(sides[1])}, "sos1")}));
  for (const std::size_t k : {0, 1}) {
    if (syntax::is_comparison(sides[1 - k].op)) continue;
    if (is_inequality(sides[k], 3)) return resolver.scalar(complements_range(sides[k], sides[1 - k], span));
    if (sides[k].op != Op::equal) continue;
    // An equation leaves the other free, whose names are checked all the same.
    resolver.scalar(sides[1 - k]);
    return resolver.scalar(sides[k]);
  }
  fail(span,
       "`complements` joins two inequalities, as in `x >= 0 complements y >= 0`, or a range and an expression, as in "
       "`0 <= x <= 1 complements y`");
}

}  // namespace conifer
