#include "frontend/resolve/references.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "frontend/evaluate/builtins.hpp"
#include "frontend/resolve/calls.hpp"
#include "frontend/resolve/checks.hpp"
#include "frontend/resolve/set_expressions.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using Code = Formula::Code;
using Type = Formula::Type;
using Variables = Resolver::Variables;

Suffix find_suffix(const Model& model, const Expr& expr) {
  std::vector<std::string> names;
  for (const auto& [name, suffix] : builtin_suffixes()) {
    if (name == expr.text) return suffix;
    names.emplace_back(name);
  }
  if (model.suffixes.contains(expr.text)) return Suffix::stored;
  for (const auto& [name, declared] : model.suffixes) names.push_back(name);
  const std::string hint = did_you_mean(expr.text, names);
  fail(expr.span, "`.{}` is not a suffix{}", expr.text,
       hint.empty()
           ? fmt::format("; the usual ones are .val .lb .ub .slack .dual .rc, and `suffix {};` declares another",
                         expr.text)
           : hint);
}

Span name_span(const Expr& expr) {
  return expr.operands.empty() ? expr.span
                               : Span{expr.span.begin, expr.span.begin + static_cast<std::uint32_t>(expr.text.size())};
}

/// Makes a reference read the current value, which is data.
Formula as_reading(Resolver& resolver, Formula formula) {
  resolver.reads_values = true;
  formula.code = Code::suffix;
  formula.varying = false;
  return formula;
}

Formula entity_reference(Resolver& resolver, Entity& entity, const Expr& expr, std::vector<Formula> subscripts) {
  if (std::find(resolver.uses.begin(), resolver.uses.end(), &entity) == resolver.uses.end())
    resolver.uses.push_back(&entity);
  Formula formula = resolver.node(Code::parameter, expr.span, std::move(subscripts));
  formula.entity = &entity;
  if (entity.as<Parameter>() != nullptr) return formula;
  if (auto* set = entity.as<SetEntity>()) {
    if (set->dimension == 0) set->dimension = 1;  // A set that names itself before anything has fixed its dimension.
    formula.code = Code::set;
    formula.type = Type::set;
    formula.dimension = set->dimension;
    return formula;
  }
  if (resolver.variables == Variables::values) return as_reading(resolver, std::move(formula));
  if (resolver.variables == Variables::forbidden) {
    fail(expr.span,
         "`{}` is {}, so it has no value before `solve`; to name an expression in variables, write `var name = ...;`",
         entity.name, entity.noun());
  }
  if (entity.as<Constraint>() != nullptr) {
    fail(expr.span,
         "`{}` is {}, and cannot be part of another; name the expression with `var name = ...;` and use that in both",
         entity.name, entity.noun());
  }
  formula.code = Code::variable;
  formula.varying = true;
  return formula;
}

std::optional<Formula> predefined_name(Resolver& resolver, const Expr& expr) {
  const std::string& name = expr.text;
  if (const auto list = generic_list(name); list && expr.operands.size() == 1) {
    Formula formula = as_reading(
        resolver, resolver.node(Code::suffix, expr.span, {resolver.fixed_scalar(expr.operands[0], "a subscript")}));
    formula.index = *list;
    formula.suffix = name.ends_with("name") ? Suffix::name : Suffix::plain;
    if (resolver.variables != Variables::values) fail(expr.span, "`{}` belongs in commands, not in declarations", name);
    return formula;
  }
  if (name == "interval" || name == "integer") return resolve_set_function(resolver, expr);
  if (!expr.operands.empty()) return std::nullopt;
  if (name == "Reals" || name == "Integers") {
    Formula formula = resolver.node(Code::interval, expr.span,
                                    {resolver.literal(-HUGE_VAL, expr.span), resolver.literal(HUGE_VAL, expr.span)});
    formula.index = name == "Integers" ? 1 : 0;
    return as_set(resolver, std::move(formula), 1);
  }
  if (resolver.to_come_allowed && (name == "to_come" || name == "net_in" || name == "net_out")) {
    resolver.used_to_come = true;
    Formula formula = resolver.node(Code::to_come, expr.span);
    formula.value = Value(name == "net_out" ? -1 : 1);
    formula.varying = true;
    return formula;
  }
  for (std::size_t index = 0; index < builtins().size(); ++index) {
    if (builtins()[index].name == name && builtins()[index].kind >= Builtin::Kind::constant)
      return resolve_builtin(resolver, expr, index);
  }
  return std::nullopt;
}

}  // namespace

Formula resolve_reference(Resolver& resolver, const Expr& expr, const std::vector<Formula>* implied) {
  if (const auto slot = resolver.scope().slot_of(expr.text)) {
    if (!expr.operands.empty()) fail(expr.span, "`{}` is an index, and takes no subscripts", expr.text);
    return resolver.dummy(*slot, expr.span);
  }
  if (resolver.scope().find_entity(expr.text) == nullptr) {
    if (auto formula = predefined_name(resolver, expr)) return std::move(*formula);
  }
  Entity& named = resolver.scope().entity({expr.text, name_span(expr)});
  std::vector<Formula> subscripts = implied != nullptr ? *implied : std::vector<Formula>{};
  for (const Expr& subscript : expr.operands) subscripts.push_back(resolver.fixed_scalar(subscript, "a subscript"));
  if (subscripts.size() != named.dimension()) {
    throw InputError(Diagnostic{expr.span,
                                fmt::format("`{}` takes {}, but has {} here", named.name,
                                            counted(named.dimension(), "subscript"), subscripts.size()),
                                {{"it is declared here", named.span}}});
  }
  return entity_reference(resolver, named, expr, std::move(subscripts));
}

Formula resolve_suffixed(Resolver& resolver, const Expr& expr, const std::vector<Formula>* implied) {
  const Suffix suffix = find_suffix(resolver.model(), expr);
  if (const Expr& owner = expr.operands[0];
      is_outcome(suffix) && !resolver.knows(owner.text) && is_problem_name(resolver.model(), owner.text)) {
    Formula formula = resolver.node(Code::outcome, expr.span, resolve_problem_name(resolver, owner).subscripts);
    formula.value = resolver.model().symbols->intern(owner.text);
    formula.suffix = suffix;
    resolver.reads_values = true;
    return formula;
  }
  if (suffix != Suffix::lower && suffix != Suffix::upper && suffix != Suffix::stored &&
      resolver.variables != Variables::values && !resolver.model().after_solve) {
    fail(expr.span, "`.{}` has no value before `solve`", expr.text);
  }
  const Variables outer = std::exchange(resolver.variables, Variables::values);
  Formula formula = resolve_reference(resolver, expr.operands[0], implied);
  resolver.variables = outer;
  if (formula.code != Code::suffix) fail(expr.span, "only variables, constraints and objectives have suffixes");
  if (formula.entity != nullptr && formula.entity == resolver.scope().self())
    fail(expr.span, "`{}` is defined in terms of itself", resolver.scope().self()->name);
  formula.suffix = suffix;
  formula.value = resolver.model().symbols->intern(expr.text);
  formula.span = expr.span;
  return formula;
}

std::optional<std::size_t> generic_list(std::string_view name) {
  constexpr std::array<std::string_view, 3> lists{"_var", "_con", "_obj"};
  if (name.ends_with("name")) name.remove_suffix(4);
  const auto* found = std::ranges::find(lists, name);
  return found == lists.end() ? std::nullopt : std::optional<std::size_t>(found - lists.begin());
}

bool is_problem_name(const Model& model, std::string_view name) {
  return name == initial_problem || model.problems.declared.contains(name);
}

NamedPart resolve_part_name(Resolver& resolver, const Expr& expr) {
  if (expr.op != syntax::Op::name) fail(expr.span, "a name is needed here, with its subscripts if it has any");
  return {{expr.text, name_span(expr)}, resolver.scalars(expr.operands)};
}

NamedPart resolve_problem_name(Resolver& resolver, const Expr& expr) {
  NamedPart part = resolve_part_name(resolver, expr);
  const auto& declared = resolver.model().problems.declared;
  if (!is_problem_name(resolver.model(), expr.text)) {
    std::vector<std::string> names{std::string(initial_problem)};
    for (const auto& [name, problem] : declared) names.push_back(name);
    throw UnknownName(part.name, fmt::format("`{}` is not a problem{}", expr.text, did_you_mean(expr.text, names)));
  }
  const std::size_t dimension =
      expr.text == initial_problem ? 0 : declared.find(expr.text)->second->heading.dimension();
  if (part.subscripts.size() != dimension)
    fail(expr.span, "`{}` takes {}, but has {} here", expr.text, counted(dimension, "subscript"),
         part.subscripts.size());
  return part;
}

}  // namespace conifer
