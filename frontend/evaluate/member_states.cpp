#include "frontend/evaluate/member_states.hpp"

#include <algorithm>
#include <cmath>

#include "frontend/evaluate/builtins.hpp"
#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/number_set.hpp"
#include "grammar/infinite_bound.hpp"

namespace conifer {

MemberStates& member_states(Evaluator& evaluator, Entity& entity) {
  auto* variable = entity.as<Variable>();
  MemberStates& states = variable != nullptr ? variable->states : entity.as<Constraint>()->states;
  if (!entity.members || states.members != entity.members) states.follow(entity_members(evaluator, entity));
  if (variable == nullptr) return states;
  for (std::size_t k = 0; k < variable->given.size(); ++k) {
    const Given<Value>& start = variable->given.item(k);
    require_in_domain(evaluator, entity, variable->given.key(k), start.span);
    const int position = entity.members->find(variable->given.key(k));
    if (position < 0) continue;
    MemberStates::State& state = states.edit(static_cast<std::size_t>(position));
    state.value = to_number(start.value, *evaluator.model().symbols, start.span);
    state.is_stale = false;
  }
  variable->given.clear();
  return states;
}

const std::vector<std::pair<double, double>>& declared_bounds(Evaluator& evaluator, Entity& variable) {
  Variable& declared = *variable.as<Variable>();
  const SetHandle all = entity_members(evaluator, variable);
  if (declared.bounds.size() == all->size()) return declared.bounds;
  evaluator.frames().require_room(variable.span);
  std::vector<std::pair<double, double>> result(all->size());
  for (std::size_t k = 0; k < all->size(); ++k) {
    const Evaluator::Frame frame(evaluator, variable, (*all)[k]);
    try {
      double lower = declared.lower ? as_bound(evaluator.number(*declared.lower)) : -HUGE_VAL;
      double upper = declared.upper ? as_bound(evaluator.number(*declared.upper)) : HUGE_VAL;
      if (declared.values) {
        const auto intervals = number_set(evaluator, *declared.values, true).intervals;
        if (intervals.empty()) fail(declared.values->span, "this set is empty, so the variable can have no value");
        lower = std::max(lower, intervals.front().first);
        upper = std::min(upper, intervals.back().second);
      }
      if (lower == HUGE_VAL || upper == -HUGE_VAL)
        fail(variable.span, "no number is at least Infinity, or at most -Infinity, and from 1e20 a bound is infinite");
      result[k] = declared.binary ? std::pair(std::max(lower, 0.0), std::min(upper, 1.0)) : std::pair(lower, upper);
    } catch (InputError& error) {
      error.add_note("in the bounds of " + evaluator.name_of(variable, (*all)[k]));
      throw;
    }
  }
  return declared.bounds = std::move(result);
}

std::optional<double> known_value(Evaluator& evaluator, Member variable) {
  Entity& entity = *variable.entity;
  if (const auto value = member_states(evaluator, entity).get(variable.position).value) return value;
  const std::optional<Formula>& start = entity.as<Variable>()->start;
  if (!start) return std::nullopt;
  evaluator.frames().require_room(entity.span);
  const Evaluator::Frame frame(evaluator, entity, (*entity.members)[variable.position]);
  const double value = evaluator.number(*start);
  if (start->lowest_slot < 0)
    member_states(evaluator, entity).edit(variable.position).value = value;  // A random start is drawn once.
  return value;
}

double current_value(Evaluator& evaluator, Member variable) {
  return member_states(evaluator, *variable.entity).get(variable.position).is_stale
             ? 0
             : known_value(evaluator, variable).value_or(0);
}

void gather_point(Evaluator& evaluator) {
  Model::Expansion& expansion = evaluator.model().expansion;
  if (expansion.point.size() == expansion.columns) return;
  std::vector<double> point;
  for (Entity* variable : expansion.variables) {
    for (std::size_t k = 0; k < variable->members->size(); ++k)
      point.push_back(current_value(evaluator, {variable, k}));
  }
  expansion.point = std::move(point);
  if (expansion.point == expansion.solved_point) expansion.node_values = expansion.solved_node_values;
}

double current_value(Evaluator& evaluator, Ref ref) {
  Model& model = evaluator.model();
  Model::Expansion& expansion = model.expansion;
  // A small problem among many must not pay for the point of all.
  if (expansion.graph->is_affine(ref)) {
    const Sum sum(*expansion.graph, {ref});
    double total = sum.offset;
    for (const Term& term : sum.terms)
      total += term.coefficient * current_value(evaluator, member_at_column(model, term.ref.index()));
    return total;
  }
  gather_point(evaluator);
  std::vector<double>& values = expansion.node_values;
  while (!ref.is_variable() && values.size() <= ref.index()) {
    values.push_back(expansion.graph->value(Ref::to_node(values.size()), expansion.point, values, model.functions));
  }
  return value_of(ref, expansion.point, values);
}

}  // namespace conifer
