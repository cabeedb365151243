// Sets, tuples and indexing expressions.

#include <algorithm>

#include "frontend/resolve/resolver.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using syntax::Op;
using Code = Formula::Code;
using Type = Formula::Type;

void limit_dimension(std::size_t dimension, Span span) {
  if (dimension > limits::dimension)
    fail(span, "this has {} components; the limit is {}", dimension, limits::dimension);
}

}  // namespace

std::size_t common_dimension(std::size_t a, std::size_t b, Span span) {
  if (a != b && a != 0 && b != 0) fail(span, "the dimensions do not match: {} and {}", a, b);
  return std::max(a, b);
}

Formula Resolver::as_set(Formula formula, std::size_t dimension) const {
  require_fixed(formula, "a set");
  limit_dimension(dimension, formula.span);
  formula.type = Type::set;
  formula.dimension = dimension;
  formula.invariant = !scope_.empty() && formula.lowest_slot >= static_cast<int>(scope_.size());
  return formula;
}

Formula Resolver::set(const Expr& expr) {
  Formula formula = any(expr);
  if (formula.type == Type::set) return formula;
  if (formula.entity != nullptr)
    fail(expr.span, "a set is needed here, but `{}` is {}", formula.entity->name, formula.entity->noun());
  fail(expr.span, "a set is needed here, such as `1..n` or `{{1, 2}}`");
}

Formula Resolver::element(const Expr& expr) { return expr.op == Op::tuple ? tuple(expr) : scalar(expr); }

Formula Resolver::tuple(const Expr& expr) {
  limit_dimension(expr.operands.size(), expr.span);
  Formula formula = node(Code::tuple, expr.span, scalars(expr.operands));
  formula.type = Type::tuple;
  formula.dimension = expr.operands.size();
  return formula;
}

Formula Resolver::membership(const Expr& expr) {
  std::vector<Formula> sides;
  sides.push_back(expr.op == Op::in ? element(expr.operands[0]) : set(expr.operands[0]));
  sides.push_back(set(expr.operands[1]));
  common_dimension(sides[0].dimension, sides[1].dimension, expr.span);
  return operation(Code::logic, expr, std::move(sides));
}

Formula Resolver::set_operation(const Expr& expr) {
  if (expr.op == Op::range) return as_set(node(Code::range, expr.span, scalars(expr.operands)), 1);
  std::vector<Formula> sides;
  for (const Expr& side : expr.operands) sides.push_back(set(side));
  const std::size_t left = sides[0].dimension;
  const std::size_t right = sides[1].dimension;
  const std::size_t dimension = expr.op == Op::cross ? std::max<std::size_t>(left, 1) + std::max<std::size_t>(right, 1)
                                                     : common_dimension(left, right, expr.span);
  return as_set(operation(Code::set_operation, expr, std::move(sides)), dimension);
}

Formula Resolver::members_of(Entity& entity, Span span) {
  Formula formula = node(Code::members, span);
  formula.entity = &entity;
  return as_set(std::move(formula), entity.dimension());
}

Formula Resolver::over(Code code, Span span, Indexing indexing, std::vector<Formula> operands) {
  close(indexing);
  Formula formula = node(code, span, std::move(operands));
  const auto absorb = [&](const Formula& part) {
    formula.lowest_slot = std::min(formula.lowest_slot, part.lowest_slot);
  };
  for (const Indexing::Entry& entry : indexing.entries) {
    absorb(entry.set);
    std::for_each(entry.fixed.begin(), entry.fixed.end(), absorb);
  }
  if (indexing.condition) absorb(*indexing.condition);
  formula.indexing = std::make_shared<const Indexing>(std::move(indexing));
  return formula;
}

Formula Resolver::braces(const Expr& expr) {
  if (expr.operands.empty()) return as_set(node(Code::listed, expr.span), 0);
  // `{a, b}` lists members if `a` is a value, and is a product if `a` is a set.
  const Expr& head = expr.operands.front();
  Indexing indexing{.entries = {}, .condition = {}, .first_slot = scope_.size(), .names = {}, .span = expr.span};
  if (head.op != Op::in && head.op != Op::condition) {
    Formula first = any(head);
    if (first.type != Type::set) return listed(expr, std::move(first));
    add_entry(indexing, nullptr, std::move(first));
  }
  complete(indexing, expr);
  const std::size_t dimension = indexing.dimension();
  if (dimension == 0) fail(expr.span, "this has no index of its own, so it is not a set");
  return as_set(over(Code::indexed, expr.span, std::move(indexing), {}), dimension);
}

Formula Resolver::listed(const Expr& expr, Formula first) {
  const std::size_t dimension = first.dimension;
  std::vector<Formula> elements;
  elements.push_back(std::move(first));
  for (const Expr& item : std::span(expr.operands).subspan(1)) {
    if (item.op == Op::condition) fail(item.span, "a condition needs an index, as in `{{i in S: i > 1}}`");
    elements.push_back(element(item));
    common_dimension(dimension, elements.back().dimension, item.span);
  }
  return as_set(node(Code::listed, expr.span, std::move(elements)), dimension);
}

Indexing Resolver::open(const Expr& braces) {
  depth = std::max(depth, braces.depth);
  if (braces.operands.empty() ||
      (braces.operands[0].op != Op::in && braces.operands.back().op != Op::condition &&
       std::none_of(braces.operands.begin(), braces.operands.end(), [](const Expr& e) { return e.op == Op::in; }))) {
    return open_over(set(braces), braces.span);
  }
  Indexing indexing{.entries = {}, .condition = {}, .first_slot = scope_.size(), .names = {}, .span = braces.span};
  complete(indexing, braces);
  return indexing;
}

Indexing Resolver::open_over(Formula set, Span span) {
  if (set.code == Code::indexed && set.indexing->first_slot == scope_.size() && set.span.begin == span.begin) {
    // A product `{A, B}` is iterated entry by entry, and never stored.
    scope_.resize(scope_.size() + set.indexing->dimension());
    return *set.indexing;
  }
  Indexing indexing{.entries = {}, .condition = {}, .first_slot = scope_.size(), .names = {}, .span = span};
  add_entry(indexing, nullptr, std::move(set));
  return indexing;
}

void Resolver::complete(Indexing& indexing, const Expr& braces) {
  for (const Expr& item : std::span(braces.operands).subspan(indexing.entries.size())) {
    if (item.op == Op::condition) {
      indexing.condition = fixed_scalar(item.operands[0], "the condition of an indexing expression");
    } else if (item.op == Op::in) {
      add_entry(indexing, item.operands.data(), set(item.operands[1]));
    } else {
      // MathProg reads a value among sets, as in `{A, 1}`, as the set of that value.
      Formula entry = any(item);
      const std::size_t dimension = entry.dimension;
      const bool is_value = entry.type != Type::set && entry.entity == nullptr;
      add_entry(indexing, nullptr,
                is_value                  ? as_set(node(Code::listed, item.span, {entry}), dimension)
                : entry.type == Type::set ? entry
                                          : set(item));
    }
  }
}

bool Resolver::is_new_dummy(const Expr& expr) const {
  if (expr.op != Op::name || !expr.operands.empty() || slot_of(expr.text)) return false;
  const Entity* named = lookup(expr.text);
  return named == nullptr || named == self_ || named->as<Parameter>() == nullptr || named->dimension() > 0;
}

void Resolver::add_entry(Indexing& indexing, const Expr* pattern, Formula set) {
  Indexing::Entry entry;
  std::vector<std::string> names;
  if (pattern == nullptr) {
    names.resize(std::max<std::size_t>(set.dimension, 1));
  } else {
    const auto components = pattern->op == Op::tuple ? std::span(pattern->operands) : std::span(pattern, 1);
    if (set.dimension != 0 && components.size() != set.dimension) {
      fail(pattern->span, "the members of this set have {}, but here are {}", counted(set.dimension, "component"),
           components.size());
    }
    limit_dimension(components.size(), pattern->span);
    for (std::size_t k = 0; k < components.size(); ++k) {
      const Expr& component = components[k];
      const bool alone = components.size() == 1 && component.op == Op::name && component.operands.empty();
      if (alone && slot_of(component.text))
        fail(component.span, "`{}` is already an index here; choose another name", component.text);
      if (alone || is_new_dummy(component)) {
        if (std::find(names.begin(), names.end(), component.text) != names.end())
          fail(component.span, "`{}` names two components of this tuple", component.text);
        names.push_back(component.text);
      } else {
        entry.fixed_mask |= 1U << k;
        entry.fixed.push_back(fixed_scalar(component, "an index"));
      }
    }
  }
  entry.first_slot = scope_.size();
  entry.slots = names.size();
  for (std::string& name : names) {
    indexing.names.push_back(name);
    scope_.push_back({std::move(name), set.dimension == 1 ? std::optional(set) : std::nullopt});
  }
  limit_dimension(indexing.dimension(), indexing.span);
  frame_size = std::max(frame_size, scope_.size());
  entry.set = std::move(set);
  indexing.entries.push_back(std::move(entry));
}

}  // namespace conifer
