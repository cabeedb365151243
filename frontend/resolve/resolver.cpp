// Names, suffixes and operators.

#include "frontend/resolve/resolver.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "frontend/evaluate/builtins.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

using syntax::Expr;
using syntax::Op;
using Code = Formula::Code;
using Type = Formula::Type;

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

}  // namespace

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

Formula Resolver::literal(Value value, Span span) {
  Formula formula = node(Code::literal, span);
  formula.value = value;
  return formula;
}

Formula Resolver::any(const Expr& expr) {
  depth = std::max(depth, expr.depth);
  return dispatch(expr);
}

Formula Resolver::scalar(const Expr& expr) {
  Formula formula = any(expr);
  if (formula.type == Type::set) fail(expr.span, "a number or a string is needed here, but this is a set");
  if (formula.type == Type::tuple) fail(expr.span, "a single value is needed here, but this is a tuple");
  return formula;
}

void require_fixed(const Formula& formula, std::string_view role) {
  if (!formula.varying) return;
  const Formula* culprit = &formula;
  while (culprit->code != Code::variable && culprit->code != Code::to_come) {
    culprit =
        &*std::find_if(culprit->operands.begin(), culprit->operands.end(), [](const Formula& f) { return f.varying; });
  }
  fail(culprit->span, "{} cannot depend on a variable", role);
}

Formula Resolver::fixed_scalar(const Expr& expr, std::string_view role) {
  Formula formula = scalar(expr);
  require_fixed(formula, role);
  return formula;
}

std::vector<Formula> Resolver::scalars(const std::vector<Expr>& exprs) {
  std::vector<Formula> formulas;
  formulas.reserve(exprs.size());
  for (const Expr& expr : exprs) formulas.push_back(scalar(expr));
  return formulas;
}

Formula Resolver::operation(Code code, const Expr& expr, std::vector<Formula> operands) {
  Formula formula = node(code, expr.span, std::move(operands));
  formula.op = expr.op;
  return formula;
}

Formula Resolver::dispatch(const Expr& expr) {
  switch (expr.op) {
    case Op::number: return literal(expr.number, expr.span);
    case Op::text: return literal(model_.symbols->intern(expr.text), expr.span);
    case Op::name: return reference(expr, nullptr);
    case Op::suffix: return suffixed(expr, nullptr);
    case Op::call: return call(expr);
    case Op::iterated: return iterated(expr);
    case Op::counted: return counted_condition(expr);
    case Op::slopes: return slopes(expr);
    case Op::tuple: return tuple(expr);
    case Op::braces: return braces(expr);
    case Op::conditional: return conditional(expr);
    case Op::condition: fail(expr.span, "this `if` has no `then`");
    case Op::in:
    case Op::within: return membership(expr);
    case Op::range:
    case Op::cross:
    case Op::intersection:
    case Op::set_union:
    case Op::difference:
    case Op::symmetric_difference: return set_operation(expr);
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
  return as_set(node(Code::conditional, expr.span, std::move(parts)), dimension);
}

std::optional<std::size_t> Resolver::slot_of(std::string_view name) const {
  for (std::size_t slot = scope_.size(); slot-- > 0;) {
    if (scope_[slot].name == name) return slot;
  }
  return std::nullopt;
}

Entity* Resolver::lookup(std::string_view name) const {
  return self_ != nullptr && self_->name == name ? self_ : model_.find(name);
}

bool Resolver::knows(std::string_view name) const { return slot_of(name) || lookup(name) != nullptr; }

Entity& Resolver::entity(const syntax::Name& name) const {
  if (Entity* found = lookup(name.text)) return *found;
  std::vector<std::string> candidates;
  for (const Dummy& index : scope_) {
    if (!index.name.empty()) candidates.push_back(index.name);
  }
  for (const auto& other : model_.entities()) candidates.push_back(other->name);
  for (const Builtin& constant : builtins()) {
    if (constant.kind >= Builtin::Kind::constant) candidates.emplace_back(constant.name);
  }
  throw UnknownName(name, fmt::format("`{}` is not declared{}", name.text, did_you_mean(name.text, candidates)));
}

Formula Resolver::dummy(std::size_t slot, Span span) {
  Formula formula = node(Code::dummy, span);
  formula.index = slot;
  formula.lowest_slot = static_cast<int>(slot);
  return formula;
}

Formula Resolver::reading(Formula formula) {
  reads_values = true;
  formula.code = Code::suffix;
  formula.varying = false;
  return formula;
}

Formula Resolver::reference(const Expr& expr, const std::vector<Formula>* implied) {
  if (const auto slot = slot_of(expr.text)) {
    if (!expr.operands.empty()) fail(expr.span, "`{}` is an index, and takes no subscripts", expr.text);
    return dummy(*slot, expr.span);
  }
  if (lookup(expr.text) == nullptr) {
    if (auto formula = predefined(expr)) return std::move(*formula);
  }
  Entity& named = entity({expr.text, name_span(expr)});
  std::vector<Formula> subscripts = implied != nullptr ? *implied : std::vector<Formula>{};
  for (const Expr& subscript : expr.operands) subscripts.push_back(fixed_scalar(subscript, "a subscript"));
  if (subscripts.size() != named.dimension()) {
    throw InputError(Diagnostic{expr.span,
                                fmt::format("`{}` takes {}, but has {} here", named.name,
                                            counted(named.dimension(), "subscript"), subscripts.size()),
                                {{"it is declared here", named.span}}});
  }
  return entity_reference(named, expr, std::move(subscripts));
}

Formula Resolver::entity_reference(Entity& entity, const Expr& expr, std::vector<Formula> subscripts) {
  if (std::find(uses.begin(), uses.end(), &entity) == uses.end()) uses.push_back(&entity);
  Formula formula = node(Code::parameter, expr.span, std::move(subscripts));
  formula.entity = &entity;
  if (entity.as<Parameter>() != nullptr) return formula;
  if (auto* set = entity.as<SetEntity>()) {
    if (set->dimension == 0) set->dimension = 1;  // A set that names itself before anything has fixed its dimension.
    formula.code = Code::set;
    formula.type = Type::set;
    formula.dimension = set->dimension;
    return formula;
  }
  if (variables == Variables::values) return reading(std::move(formula));
  if (variables == Variables::forbidden) {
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

std::optional<Formula> Resolver::predefined(const Expr& expr) {
  const std::string& name = expr.text;
  if ((name == "_var" || name == "_con" || name == "_varname" || name == "_conname") && expr.operands.size() == 1) {
    Formula formula = reading(node(Code::suffix, expr.span, {fixed_scalar(expr.operands[0], "a subscript")}));
    formula.index = name.starts_with("_var") ? 0 : 1;
    formula.suffix = name.ends_with("name") ? Suffix::name : Suffix::plain;
    if (variables != Variables::values) fail(expr.span, "`{}` belongs in commands, not in declarations", name);
    return formula;
  }
  if (name == "interval" || name == "integer") return set_function(expr);
  if (!expr.operands.empty()) return std::nullopt;
  if (name == "Reals" || name == "Integers") {
    Formula formula = node(Code::interval, expr.span, {literal(-HUGE_VAL, expr.span), literal(HUGE_VAL, expr.span)});
    formula.index = name == "Integers" ? 1 : 0;
    return as_set(std::move(formula), 1);
  }
  if (to_come_allowed && (name == "to_come" || name == "net_in" || name == "net_out")) {
    used_to_come = true;
    Formula formula = node(Code::to_come, expr.span);
    formula.value = Value(name == "net_out" ? -1 : 1);
    formula.varying = true;
    return formula;
  }
  for (std::size_t index = 0; index < builtins().size(); ++index) {
    if (builtins()[index].name == name && builtins()[index].kind >= Builtin::Kind::constant)
      return builtin(expr, index);
  }
  return std::nullopt;
}

Formula Resolver::member(const Expr& expr) {
  const Variables outer = std::exchange(variables, Variables::values);
  Formula formula = any(expr);
  variables = outer;
  if (formula.code != Code::suffix) fail(expr.span, "a variable, a constraint or an objective is needed here");
  return formula;
}

Formula Resolver::suffixed(const Expr& expr, const std::vector<Formula>* implied) {
  const Suffix suffix = find_suffix(expr);
  if (suffix != Suffix::lower && suffix != Suffix::upper && variables != Variables::values && !model_.after_solve) {
    fail(expr.span, "`.{}` has no value before `solve`", expr.text);
  }
  const Variables outer = std::exchange(variables, Variables::values);
  Formula formula = reference(expr.operands[0], implied);
  variables = outer;
  if (formula.code != Code::suffix) fail(expr.span, "only variables, constraints and objectives have suffixes");
  if (formula.entity != nullptr && formula.entity == self_)
    fail(expr.span, "`{}` is defined in terms of itself", self_->name);
  formula.suffix = suffix;
  formula.span = expr.span;
  return formula;
}

Entity* Resolver::whole_entity(const Expr& expr) const {
  const Expr& name = expr.op == Op::suffix ? expr.operands[0] : expr;
  if (name.op != Op::name || !name.operands.empty() || slot_of(name.text)) return nullptr;
  Entity* named = lookup(name.text);
  return named != nullptr && named->dimension() > 0 ? named : nullptr;
}

Formula Resolver::at(const Expr& expr, const Indexing& indexing) {
  if (whole_entity(expr) == nullptr) return any(expr);
  std::vector<Formula> subscripts;
  for (std::size_t k = 0; k < indexing.dimension(); ++k)
    subscripts.push_back(dummy(indexing.first_slot + k, expr.span));
  return expr.op == Op::suffix ? suffixed(expr, &subscripts) : reference(expr, &subscripts);
}

}  // namespace conifer
