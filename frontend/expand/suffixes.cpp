// The current values and suffixes of variables, constraints and objectives.

#include <algorithm>
#include <cmath>

#include "frontend/evaluate/builtins.hpp"
#include "frontend/evaluate/evaluator.hpp"
#include "frontend/evaluate/number_set.hpp"
#include "frontend/expand/expander.hpp"
#include "grammar/infinite_bound.hpp"

namespace conifer {
namespace {

/// MathProg's basis status, read off the value: 1 between the bounds, 2 at the lower, 3 at the upper, 5 fixed.
double status_code(double value, double lower, double upper) {
  const auto at = [&](double bound) { return std::abs(value - bound) <= 1e-9 * std::max(1.0, std::abs(value)); };
  return lower == upper ? 5 : at(lower) ? 2 : at(upper) ? 3 : 1;
}

double bounded_suffix(Suffix suffix, double value, double lower, double upper) {
  switch (suffix) {
    case Suffix::lower: return lower;
    case Suffix::upper: return upper;
    case Suffix::lower_slack: return value - lower;
    case Suffix::upper_slack: return upper - value;
    case Suffix::slack: return std::min(value - lower, upper - value);
    case Suffix::status: return status_code(value, lower, upper);
    default: return value;
  }
}

/// Whether a suffix of a member is one that only a solve with a point gives.
bool needs_point(Evaluator& evaluator, Member member, Suffix suffix) {
  if (suffix == Suffix::lower || suffix == Suffix::upper || suffix == Suffix::sos_number ||
      suffix == Suffix::sos_weight)
    return false;
  return member.entity->as<Variable>() == nullptr || suffix == Suffix::dual ||
         evaluator.states(*member.entity).get(member.position).is_stale;
}

void warn_of_missing_point(Model& model, Span span) {
  model.outcome.has_warned = true;
  model.warn(span,
             "the last solve found no point, so this is no result: the variables read as 0; test `solve_result` first");
}

}  // namespace

Member Evaluator::locate(const Formula& reference) {
  if (reference.entity == nullptr) return locate_by_number(reference);
  Entity& entity = *reference.entity;
  const TupleBuffer buffer = operands(reference);
  const Tuple subscripts = buffer.tuple();
  if (!entity.members) members(entity);
  int position = entity.members->find(subscripts);
  if (const auto* variable = entity.as<Variable>(); position < 0 && variable != nullptr && variable->symmetric) {
    position = entity.members->find(std::array{subscripts[1], subscripts[0]});
  }
  if (position < 0) fail_outside(entity, subscripts, reference.span);
  return {&entity, static_cast<std::size_t>(position)};
}

Member Evaluator::locate_by_number(const Formula& reference) {
  const double wanted = number(reference.operands[0]);
  double first = 1;
  for (const auto& entity : model_.entities()) {
    if (reference.index == 0 ? entity->as<Variable>() == nullptr
                             : entity->as<Constraint>() == nullptr || entity->is_objective())
      continue;
    const double end = first + static_cast<double>(members(*entity)->size());
    if (wanted >= first && wanted < end && wanted == std::floor(wanted))
      return {entity.get(), static_cast<std::size_t>(wanted - first)};
    first = end;
  }
  fail(reference.span, "there is no number {} among the {} {}", wanted, first - 1,
       reference.index == 0 ? "variables" : "constraints");
}

MemberStates& Evaluator::states(Entity& entity) {
  auto* variable = entity.as<Variable>();
  MemberStates& states = variable != nullptr ? variable->states : entity.as<Constraint>()->states;
  if (!entity.members || states.members != entity.members) states.follow(members(entity));
  if (variable == nullptr) return states;
  for (std::size_t k = 0; k < variable->given.size(); ++k) {
    const Given<Value>& start = variable->given.item(k);
    require_in_domain(entity, variable->given.key(k), start.span);
    const int position = entity.members->find(variable->given.key(k));
    if (position < 0) continue;
    MemberStates::State& state = states.edit(static_cast<std::size_t>(position));
    state.value = to_number(start.value, *model_.symbols, start.span);
    state.is_stale = false;
  }
  variable->given.clear();
  return states;
}

const std::vector<std::pair<double, double>>& Evaluator::bounds(Entity& variable) {
  Variable& declared = *variable.as<Variable>();
  const SetHandle all = members(variable);
  if (declared.bounds.size() == all->size()) return declared.bounds;
  require_stack(variable.span);
  std::vector<std::pair<double, double>> result(all->size());
  for (std::size_t k = 0; k < all->size(); ++k) {
    const Frame frame(*this, variable, (*all)[k]);
    try {
      double lower = declared.lower ? as_bound(number(*declared.lower)) : -HUGE_VAL;
      double upper = declared.upper ? as_bound(number(*declared.upper)) : HUGE_VAL;
      if (declared.values) {
        const auto intervals = number_set(*this, *declared.values, true).intervals;
        if (intervals.empty()) fail(declared.values->span, "this set is empty, so the variable can have no value");
        lower = std::max(lower, intervals.front().first);
        upper = std::min(upper, intervals.back().second);
      }
      if (lower == HUGE_VAL || upper == -HUGE_VAL)
        fail(variable.span, "no number is at least Infinity, or at most -Infinity, and from 1e20 a bound is infinite");
      result[k] = declared.binary ? std::pair(std::max(lower, 0.0), std::min(upper, 1.0)) : std::pair(lower, upper);
    } catch (InputError& error) {
      error.add_note("in the bounds of " + name_of(variable, (*all)[k]));
      throw;
    }
  }
  return declared.bounds = std::move(result);
}

std::optional<double> Evaluator::known_value(Member variable) {
  Entity& entity = *variable.entity;
  if (const auto value = states(entity).get(variable.position).value) return value;
  const std::optional<Formula>& start = entity.as<Variable>()->start;
  if (!start) return std::nullopt;
  require_stack(entity.span);
  const Frame frame(*this, entity, (*entity.members)[variable.position]);
  const double value = number(*start);
  if (start->lowest_slot < 0) states(entity).edit(variable.position).value = value;  // A random start is drawn once.
  return value;
}

double Evaluator::current_value(Member variable) {
  return states(*variable.entity).get(variable.position).is_stale ? 0 : known_value(variable).value_or(0);
}

Value Evaluator::divided_variable(const Formula& formula) {
  const Member member = locate(formula);
  const auto* defined = member.entity->as<DefinedVariable>();
  if (defined == nullptr)
    return Value(suffix(formula).number() / (member.entity->as<Variable>() != nullptr ? divisor_ : 1));
  require_stack(formula.span);
  const Frame frame(*this, *member.entity, (*member.entity->members)[member.position]);
  return value(defined->definition);
}

Value Evaluator::suffix(const Formula& formula) {
  const Member member = locate(formula);
  Entity& entity = *member.entity;
  const Suffix wanted = formula.suffix;
  if (wanted == Suffix::name) return model_.symbols->intern(name_of(entity, (*entity.members)[member.position]));
  const bool lacks_point = model_.outcome.lacks_point;
  if (lacks_point && !model_.outcome.has_warned && needs_point(*this, member, wanted))
    warn_of_missing_point(model_, formula.span);
  const bool is_row = entity.as<Constraint>() != nullptr;
  // As in AMPL and MathProg, the bare name of a constraint is its dual value.
  if (wanted == Suffix::dual || (wanted == Suffix::plain && is_row && !entity.is_objective())) {
    return Value(entity.as<DefinedVariable>() != nullptr ? 0 : states(entity).get(member.position).dual);
  }
  if (wanted == Suffix::sos_number || wanted == Suffix::sos_weight) {
    if (entity.as<Variable>() == nullptr) fail(formula.span, "only variables have this suffix");
    const MemberStates::State state = states(entity).get(member.position);
    return Value(wanted == Suffix::sos_number ? state.sos_number : state.sos_weight);
  }
  if (wanted == Suffix::status && !model_.after_solve) return Value(0);
  if (entity.as<Variable>() != nullptr) {
    const double value = wanted == Suffix::lower || wanted == Suffix::upper ? 0 : current_value(member);
    if (wanted == Suffix::plain || wanted == Suffix::value) return Value(value);
    const auto [lower, upper] = bounds(entity)[member.position];
    return Value(bounded_suffix(wanted, value, lower, upper));
  }
  require_stack(formula.span);
  Expander expander(*this);
  const Row row = is_row ? expander.row(member) : Row{expander.definition(member, formula.span), -HUGE_VAL, HUGE_VAL};
  const double value = wanted == Suffix::lower || wanted == Suffix::upper ? 0 : expander.current_value(row.body);
  // A script that prints log(x) after each of its solves goes on past one without a point.
  if (!std::isfinite(value) && !lacks_point)
    fail(formula.span, "this has no finite value at the current values of the variables");
  return Value(bounded_suffix(wanted, std::isfinite(value) ? value : 0, row.lower, row.upper));
}

}  // namespace conifer
