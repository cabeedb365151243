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

Suffix find_suffix(const Expr& expr) {
  static constexpr std::array<std::pair<std::string_view, Suffix>, 12> table{{{"val", Suffix::value},
                                                                              {"body", Suffix::value},
                                                                              {"dual", Suffix::dual},
                                                                              {"rc", Suffix::dual},
                                                                              {"lb", Suffix::lower},
                                                                              {"ub", Suffix::upper},
                                                                              {"slack", Suffix::slack},
                                                                              {"lslack", Suffix::lower_slack},
                                                                              {"uslack", Suffix::upper_slack},
                                                                              {"status", Suffix::status},
                                                                              {"sosno", Suffix::sos_number},
                                                                              {"ref", Suffix::sos_weight}}};
  std::string names;
  for (const auto& [name, suffix] : table) {
    if (name == expr.text) return suffix;
    names += fmt::format(" .{}", name);
  }
  fail(expr.span, "`.{}` is not a suffix; there are{}", expr.text, names);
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
  if ((name == "_var" || name == "_con" || name == "_varname" || name == "_conname") && expr.operands.size() == 1) {
    Formula formula = as_reading(
        resolver, resolver.node(Code::suffix, expr.span, {resolver.fixed_scalar(expr.operands[0], "a subscript")}));
    formula.index = name.starts_with("_var") ? 0 : 1;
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
  const Suffix suffix = find_suffix(expr);
  if (suffix != Suffix::lower && suffix != Suffix::upper && resolver.variables != Variables::values &&
      !resolver.model().after_solve) {
    fail(expr.span, "`.{}` has no value before `solve`", expr.text);
  }
  const Variables outer = std::exchange(resolver.variables, Variables::values);
  Formula formula = resolve_reference(resolver, expr.operands[0], implied);
  resolver.variables = outer;
  if (formula.code != Code::suffix) fail(expr.span, "only variables, constraints and objectives have suffixes");
  if (formula.entity != nullptr && formula.entity == resolver.scope().self())
    fail(expr.span, "`{}` is defined in terms of itself", resolver.scope().self()->name);
  formula.suffix = suffix;
  formula.span = expr.span;
  return formula;
}

}  // namespace conifer
