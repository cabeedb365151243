#include "frontend/expand/instantiate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/member_states.hpp"
#include "frontend/expand/columns.hpp"
#include "frontend/expand/expander.hpp"
#include "grammar/infinite_bound.hpp"

namespace conifer {
namespace {

bool is_constraint(const Entity& entity) { return entity.as<Constraint>() != nullptr && !entity.is_objective(); }

void add_variables(Instance& instance, Evaluator& evaluator, Entity& entity) {
  const auto& bounds = declared_bounds(evaluator, entity);
  const MemberStates& states = evaluator.states(entity);
  instance.variables.push_back({entity.name, entity.span, entity.members, instance.variable_count()});
  instance.integer.resize(instance.variable_count() + bounds.size(), entity.as<Variable>()->integer);
  for (std::size_t k = 0; k < bounds.size(); ++k) {
    const bool fixed = states.get(k).held;
    const double value = fixed ? known_value(evaluator, {&entity, k}).value_or(0) : 0;
    if (std::isinf(as_bound(value)))
      fail(entity.span, "{} is fixed at {}, but from 1e20 a bound is infinite; use larger units",
           evaluator.name_of(entity, (*entity.members)[k]), value);
    // A variable that is fixed outside its bounds makes the model infeasible.
    instance.lower.push_back(fixed ? std::max(value, bounds[k].first) : bounds[k].first);
    instance.upper.push_back(fixed ? std::min(value, bounds[k].second) : bounds[k].second);
    if (fixed && instance.lower.back() > instance.upper.back() && instance.lower.back() - instance.upper.back() <= 1e-9)
      instance.upper.back() = instance.lower.back();
  }
}

/// A variable whose values have gaps gets a row under its own name.
void add_value_sets(Instance& instance, Evaluator& evaluator, Expander& expander, Entity& entity) {
  const Variable& variable = *entity.as<Variable>();
  if (!variable.values) return;
  auto members = std::make_shared<Set>(entity.dimension());
  const std::size_t first_row = instance.rows.size();
  for (std::size_t k = 0; k < entity.members->size(); ++k) {
    const Evaluator::Frame frame(evaluator, entity, (*entity.members)[k]);
    const NumberSet set = number_set(evaluator, *variable.values, true);
    const std::size_t column = variable.first_column + k;
    if (set.integer) instance.integer[column] = true;
    if (set.intervals.size() == 1) continue;
    members->append((*entity.members)[k]);
    instance.rows.push_back(expander.membership_row({Ref::to_variable(column), variable.values->site}, set));
  }
  if (!members->empty()) instance.constraints.push_back({entity.name, entity.span, members, first_row});
}

/// As in AMPL, the variables with one `.sosno` form a set in the order of `.ref`: SOS1 if it is positive, else SOS2.
void add_numbered_sets(Instance& instance, Evaluator& evaluator, Expander& expander) {
  Model& model = evaluator.model();
  std::map<double, std::vector<std::pair<double, Term>>> sets;
  for (Entity* entity : model.expansion.variables) {
    const std::vector<MemberStates::State>& states = evaluator.states(*entity).states;
    Site site = 0;
    for (std::size_t k = 0; k < states.size(); ++k) {
      if (states[k].sos_number == 0) continue;
      if (site == 0) site = model.add_site(entity->span);
      sets[states[k].sos_number].emplace_back(states[k].sos_weight,
                                              Term{Ref::to_variable(entity->as<Variable>()->first_column + k), site});
    }
  }
  for (auto& [number, weighted] : sets) {
    std::ranges::stable_sort(weighted, {}, &std::pair<double, Term>::first);
    const auto tie = std::ranges::adjacent_find(weighted, {}, &std::pair<double, Term>::first);
    if (number < 0 && tie != weighted.end()) {
      fail(model.sites[tie->second.site],
           "{} and {} have the same `.ref`, which leaves the order of their SOS2 open; give each its own",
           instance.variable_name(tie->second.ref.index()), instance.variable_name(std::next(tie)->second.ref.index()));
    }
    std::vector<Term> members;
    for (const auto& [weight, member] : weighted) members.push_back(member);
    auto subscript = std::make_shared<Set>(1);
    subscript->append(std::array{Value(number)});
    instance.constraints.push_back({"sosno", model.sites[members[0].site], subscript, instance.rows.size()});
    instance.rows.push_back(expander.special_set_row(number > 0 ? Construct::sos1 : Construct::sos2, members));
  }
}

}  // namespace

std::optional<Member> current_objective(Evaluator& evaluator) {
  Model& model = evaluator.model();
  if (model.chosen_objective) {
    const auto& [entity, subscripts] = *model.chosen_objective;
    require_in_domain(evaluator, *entity, subscripts, entity->span);
    const auto position = static_cast<std::size_t>(evaluator.members(*entity)->find(subscripts));
    if (!evaluator.states(*entity).get(position).held) return Member{entity, position};
  }
  for (const auto& entity : model.entities()) {
    if (!entity->is_objective()) continue;
    const MemberStates& states = evaluator.states(*entity);
    for (std::size_t k = 0; k < states.members->size(); ++k) {
      if (!states.get(k).held) return Member{entity.get(), k};
    }
  }
  return std::nullopt;
}

Instance instantiate(Evaluator& evaluator) {
  Model& model = evaluator.model();
  if (2 * model.expansion.stale_terms > model.expansion.graph->term_count()) model.forget_expansion();
  Instance instance;
  instance.symbols = model.symbols;
  Expander expander(evaluator);
  ErrorList errors;
  for (const auto& entity : model.entities()) {
    if (entity->as<Variable>() != nullptr) errors.attempt([&] { add_variables(instance, evaluator, *entity); });
  }
  errors.throw_if_any();
  number_variables(evaluator);
  for (const auto& entity : model.entities()) {
    errors.attempt([&] {
      if (entity->as<DefinedVariable>() != nullptr) {
        // In the order of declaration, each finds the ones before it done, and the recursion stays shallow.
        for (std::size_t k = 0; k < evaluator.members(*entity)->size(); ++k)
          expander.outline({entity.get(), k}, entity->span);
      } else if (is_constraint(*entity)) {
        const std::vector<Row>& rows = expander.rows(*entity);
        instance.constraints.push_back({entity->name, entity->span, entity->members, instance.rows.size()});
        instance.rows.insert(instance.rows.end(), rows.begin(), rows.end());
      }
    });
  }
  errors.attempt([&] {
    const auto objective = current_objective(evaluator);
    if (!objective) return;
    Entity& entity = *objective->entity;
    instance.objective = expander.row(*objective).body;
    instance.maximize = entity.as<Constraint>()->role == Constraint::Role::maximize;
    instance.objective_name = evaluator.name_of(entity, (*entity.members)[objective->position]);
    instance.objective_span = entity.span;
  });
  errors.throw_if_any();
  for (Entity* variable : model.expansion.variables) add_value_sets(instance, evaluator, expander, *variable);
  add_numbered_sets(instance, evaluator, expander);
  instance.graph = model.expansion.graph;
  instance.sites = model.sites;
  return instance;
}

std::vector<double> starting_point(Evaluator& evaluator) {
  const Model::Expansion& expansion = evaluator.model().expansion;
  std::vector<double> point;
  for (Entity* entity : expansion.variables) {
    const Variable& variable = *entity->as<Variable>();
    if (!variable.start && evaluator.states(*entity).states.empty()) continue;
    point.resize(expansion.columns, std::nan(""));
    for (std::size_t k = 0; k < entity->members->size(); ++k)
      point[variable.first_column + k] = known_value(evaluator, {entity, k}).value_or(std::nan(""));
  }
  return point;
}

void store_solution(Evaluator& evaluator, Numbers values, Numbers reduced_costs, Numbers row_duals,
                    Numbers node_values) {
  Model& model = evaluator.model();
  if (!node_values.empty()) {
    model.expansion.solved_point.assign(values.begin(), values.end());
    model.expansion.solved_node_values.assign(node_values.begin(), node_values.end());
  }
  std::size_t column = 0;
  std::size_t row = 0;
  for (const auto& entity : model.entities()) {
    const bool is_variable = entity->as<Variable>() != nullptr;
    if (!is_variable && !is_constraint(*entity)) continue;
    MemberStates& states = evaluator.states(*entity);
    std::size_t& index = is_variable ? column : row;
    const Numbers duals = is_variable ? reduced_costs : row_duals;
    for (std::size_t k = 0; k < states.members->size(); ++k, ++index) {
      if (is_variable) {
        MemberStates::State& state = states.edit(k);
        state.is_stale = values.empty() && !state.held;
        if (!values.empty()) state.value = values[index];
      }
      if (!duals.empty() || !states.states.empty()) states.edit(k).dual = duals.empty() ? 0 : duals[index];
    }
  }
  model.after_solve = true;
  model.values_changed();
}

}  // namespace conifer
