#include "frontend/resolve/resolver.hpp"

#include <algorithm>
#include <utility>

#include "frontend/resolve/calls.hpp"
#include "frontend/resolve/checks.hpp"
#include "frontend/resolve/indexing.hpp"
#include "frontend/resolve/iterated.hpp"
#include "frontend/resolve/lists.hpp"
#include "frontend/resolve/piecewise.hpp"
#include "frontend/resolve/references.hpp"
#include "frontend/resolve/set_expressions.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using syntax::Op;
using Code = Formula::Code;
using Type = Formula::Type;
using Variables = Resolver::Variables;

}  // namespace

Formula Resolver::any(const Expr& expr) {
  depth = std::max(depth, expr.depth);
  return dispatch(expr);
}

Formula Resolver::dispatch(const Expr& expr) {
  switch (expr.op) {
    case Op::number: return literal(expr.number, expr.span);
    case Op::text: return literal(model_.symbols->intern(expr.text), expr.span);
    case Op::name: return resolve_reference(*this, expr, nullptr);
    case Op::suffix: return resolve_suffixed(*this, expr, nullptr);
    case Op::call: return resolve_call(*this, expr);
    case Op::iterated: return resolve_iterated(*this, expr);
    case Op::counted: return resolve_counted_condition(*this, expr);
    case Op::slopes: return resolve_slopes(*this, expr);
    case Op::tuple: return resolve_tuple(*this, expr);
    case Op::braces: return resolve_braces(*this, expr);
    case Op::conditional: return conditional(expr);
    case Op::listed: fail(expr.span, "a list cannot stand here; to add up its items, write `sum` before it");
    case Op::complements: return resolve_complements(*this, expr);
    case Op::condition: fail(expr.span, "this `if` has no `then`");
    case Op::in:
    case Op::within: return resolve_membership(*this, expr);
    case Op::range:
    case Op::cross:
    case Op::intersection:
    case Op::set_union:
    case Op::difference:
    case Op::symmetric_difference: return resolve_set_operation(*this, expr);
    default: return operation(expr.op >= Op::less ? Code::logic : Code::arithmetic, expr, scalars(expr.operands));
  }
}

Formula Resolver::conditional(const Expr& expr) {
  std::vector<Formula> parts;
  parts.push_back(scalar(expr.operands[0]));
  parts.push_back(any(expr.operands[1]));
  if (parts[1].type == Type::tuple) fail(parts[1].span, "an `if` cannot give a tuple");
  if (parts[1].type == Type::scalar) {
    parts.push_back(expr.operands.size() > 2 ? scalar(expr.operands[2]) : literal(0, expr.span));
    return node(Code::conditional, expr.span, std::move(parts));
  }
  if (expr.operands.size() < 3) fail(expr.span, "an `if` that gives a set needs an `else`");
  parts.push_back(set(expr.operands[2]));
  const std::size_t dimension = common_dimension(parts[1].dimension, parts[2].dimension, expr.span);
  return as_set(*this, node(Code::conditional, expr.span, std::move(parts)), dimension);
}

Formula Resolver::scalar(const Expr& expr) {
  Formula formula = any(expr);
  if (formula.type == Type::set) fail(expr.span, "a number or a string is needed here, but this is a set");
  if (formula.type == Type::tuple) fail(expr.span, "a single value is needed here, but this is a tuple");
  return formula;
}

std::vector<Formula> Resolver::scalars(const std::vector<Expr>& exprs) {
  std::vector<Formula> formulas;
  formulas.reserve(exprs.size());
  for (const Expr& expr : exprs) formulas.push_back(scalar(expr));
  return formulas;
}

Formula Resolver::set(const Expr& expr) {
  Formula formula = any(expr);
  if (formula.type == Type::set) return formula;
  if (formula.entity != nullptr)
    fail(expr.span, "a set is needed here, but `{}` is {}", formula.entity->name, formula.entity->noun());
  fail(expr.span, "a set is needed here, such as `1..n` or `{{1, 2}}`");
}

Formula Resolver::fixed_scalar(const Expr& expr, std::string_view role) {
  Formula formula = scalar(expr);
  require_fixed(formula, role);
  return formula;
}

Formula Resolver::member(const Expr& expr) {
  const Variables outer = std::exchange(variables, Variables::values);
  Formula formula = any(expr);
  variables = outer;
  if (formula.code != Code::suffix) fail(expr.span, "a variable, a constraint or an objective is needed here");
  return formula;
}

Indexing Resolver::open(const Expr& braces) { return open_indexing(*this, braces); }

Indexing Resolver::open_over(Formula set, Span span) { return open_indexing_over(*this, std::move(set), span); }

Entity* Resolver::whole_entity(const Expr& expr) const {
  const Expr& name = expr.op == Op::suffix ? expr.operands[0] : expr;
  if (name.op != Op::name || !name.operands.empty() || scope_.slot_of(name.text)) return nullptr;
  Entity* named = scope_.find_entity(name.text);
  return named != nullptr && named->dimension() > 0 ? named : nullptr;
}

Formula Resolver::members_of(Entity& entity, Span span) {
  Formula formula = node(Code::members, span);
  formula.entity = &entity;
  return as_set(*this, std::move(formula), entity.dimension());
}

Formula Resolver::at(const Expr& expr, const Indexing& indexing) {
  if (whole_entity(expr) == nullptr) return any(expr);
  std::vector<Formula> subscripts;
  for (std::size_t k = 0; k < indexing.dimension(); ++k)
    subscripts.push_back(dummy(indexing.first_slot + k, expr.span));
  return expr.op == Op::suffix ? resolve_suffixed(*this, expr, &subscripts)
                               : resolve_reference(*this, expr, &subscripts);
}

bool Resolver::knows(std::string_view name) const {
  return scope_.slot_of(name) || scope_.find_entity(name) != nullptr;
}

Formula Resolver::node(Code code, Span span, std::vector<Formula> operands) {
  Formula formula;
  formula.code = code;
  formula.span = span;
  formula.site = model_.add_site(span);
  for (const Formula& operand : operands) {
    formula.varying = formula.varying || operand.varying;
    formula.lowest_slot = std::min(formula.lowest_slot, operand.lowest_slot);
  }
  formula.operands = std::move(operands);
  return formula;
}

Formula Resolver::operation(Code code, const Expr& expr, std::vector<Formula> operands) {
  Formula formula = node(code, expr.span, std::move(operands));
  formula.op = expr.op;
  return formula;
}

Formula Resolver::literal(Value value, Span span) {
  Formula formula = node(Code::literal, span);
  formula.value = value;
  return formula;
}

Formula Resolver::dummy(std::size_t slot, Span span) {
  Formula formula = node(Code::dummy, span);
  formula.index = slot;
  formula.lowest_slot = static_cast<int>(slot);
  return formula;
}

}  // namespace conifer
