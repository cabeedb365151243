#include "frontend/resolve/indexing.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "frontend/resolve/checks.hpp"
#include "frontend/resolve/set_expressions.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using syntax::Op;
using Code = Formula::Code;
using Type = Formula::Type;

Indexing empty_indexing(const Scope& scope, Span span) {
  return {.entries = {}, .condition = {}, .first_slot = scope.size(), .names = {}, .span = span};
}

/// Whether a component of a tuple before `in` names a new dummy. Otherwise it is a value, and selects a slice.
bool is_new_dummy(const Scope& scope, const Expr& expr) {
  if (expr.op != Op::name || !expr.operands.empty() || scope.slot_of(expr.text)) return false;
  const Entity* named = scope.find_entity(expr.text);
  return named == nullptr || named == scope.self() || named->as<Parameter>() == nullptr || named->dimension() > 0;
}

/// Takes apart what stands before `in`, for a set of this dimension. Its values go to the entry's fixed components, and
/// the names of its new dummies are returned.
std::vector<std::string> resolve_pattern(Resolver& resolver, const Expr& pattern, std::size_t dimension,
                                         Indexing::Entry& entry) {
  std::vector<std::string> names;
  const auto components = pattern.op == Op::tuple ? std::span(pattern.operands) : std::span(&pattern, 1);
  if (dimension != 0 && components.size() != dimension) {
    fail(pattern.span, "the members of this set have {}, but here are {}", counted(dimension, "component"),
         components.size());
  }
  limit_dimension(components.size(), pattern.span);
  for (std::size_t k = 0; k < components.size(); ++k) {
    const Expr& component = components[k];
    const bool alone = components.size() == 1 && component.op == Op::name && component.operands.empty();
    if (alone && resolver.scope().slot_of(component.text))
      fail(component.span, "`{}` is already an index here; choose another name", component.text);
    if (alone || is_new_dummy(resolver.scope(), component)) {
      if (std::find(names.begin(), names.end(), component.text) != names.end())
        fail(component.span, "`{}` names two components of this tuple", component.text);
      names.push_back(component.text);
    } else {
      entry.fixed_mask |= 1U << k;
      entry.fixed.push_back(resolver.fixed_scalar(component, "an index"));
    }
  }
  return names;
}

/// Adds `pattern in set`, or the set alone if the pattern is null, and brings its dummies into scope.
void add_entry(Resolver& resolver, Indexing& indexing, const Expr* pattern, Formula set) {
  Indexing::Entry entry;
  std::vector<std::string> names = pattern != nullptr
                                       ? resolve_pattern(resolver, *pattern, set.dimension, entry)
                                       : std::vector<std::string>(std::max<std::size_t>(set.dimension, 1));
  entry.first_slot = resolver.scope().size();
  entry.slots = names.size();
  for (std::string& name : names) {
    indexing.names.push_back(name);
    resolver.scope().add_dummy(std::move(name), set.dimension == 1 ? std::optional(set) : std::nullopt);
  }
  limit_dimension(indexing.dimension(), indexing.span);
  resolver.frame_size = std::max(resolver.frame_size, resolver.scope().size());
  entry.set = std::move(set);
  indexing.entries.push_back(std::move(entry));
}

void add_remaining_entries(Resolver& resolver, Indexing& indexing, const Expr& braces) {
  for (const Expr& item : std::span(braces.operands).subspan(indexing.entries.size())) {
    if (item.op == Op::condition) {
      indexing.condition = resolver.fixed_scalar(item.operands[0], "the condition of an indexing expression");
    } else if (item.op == Op::in) {
      add_entry(resolver, indexing, item.operands.data(), resolver.set(item.operands[1]));
    } else {
      // MathProg reads a value among sets, as in `{A, 1}`, as the set of that value.
      Formula entry = resolver.any(item);
      const std::size_t dimension = entry.dimension;
      const bool is_value = entry.type != Type::set && entry.entity == nullptr;
      add_entry(resolver, indexing, nullptr,
                is_value                  ? as_set(resolver, resolver.node(Code::listed, item.span, {entry}), dimension)
                : entry.type == Type::set ? entry
                                          : resolver.set(item));
    }
  }
}

}  // namespace

Indexing open_indexing(Resolver& resolver, const Expr& braces) {
  resolver.depth = std::max(resolver.depth, braces.depth);
  if (braces.operands.empty() ||
      (braces.operands[0].op != Op::in && braces.operands.back().op != Op::condition &&
       std::none_of(braces.operands.begin(), braces.operands.end(), [](const Expr& e) { return e.op == Op::in; }))) {
    return open_indexing_over(resolver, resolver.set(braces), braces.span);
  }
  Indexing indexing = empty_indexing(resolver.scope(), braces.span);
  add_remaining_entries(resolver, indexing, braces);
  return indexing;
}

Indexing open_indexing_over(Resolver& resolver, Formula set, Span span) {
  if (set.code == Code::indexed && set.indexing->first_slot == resolver.scope().size() &&
      set.span.begin == span.begin) {
    // A product `{A, B}` is iterated entry by entry, and never stored.
    resolver.scope().add_unnamed_dummies(set.indexing->dimension());
    return *set.indexing;
  }
  Indexing indexing = empty_indexing(resolver.scope(), span);
  add_entry(resolver, indexing, nullptr, std::move(set));
  return indexing;
}

Formula close_into_formula(Resolver& resolver, Code code, Span span, Indexing indexing, std::vector<Formula> operands) {
  resolver.close(indexing);
  Formula formula = resolver.node(code, span, std::move(operands));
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

Formula resolve_braces(Resolver& resolver, const Expr& expr) {
  if (expr.operands.empty()) return as_set(resolver, resolver.node(Code::listed, expr.span), 0);
  // `{a, b}` lists members if `a` is a value, and is a product if `a` is a set.
  const Expr& head = expr.operands.front();
  Indexing indexing = empty_indexing(resolver.scope(), expr.span);
  if (head.op != Op::in && head.op != Op::condition) {
    Formula first = resolver.any(head);
    if (first.type != Type::set) return resolve_listed_set(resolver, expr, std::move(first));
    add_entry(resolver, indexing, nullptr, std::move(first));
  }
  add_remaining_entries(resolver, indexing, expr);
  const std::size_t dimension = indexing.dimension();
  if (dimension == 0) fail(expr.span, "this has no index of its own, so it is not a set");
  return as_set(resolver, close_into_formula(resolver, Code::indexed, expr.span, std::move(indexing), {}), dimension);
}

}  // namespace conifer
