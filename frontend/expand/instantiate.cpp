#include "frontend/expand/instantiate.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/member_states.hpp"
#include "frontend/evaluate/number_set.hpp"
#include "frontend/evaluate/selection.hpp"
#include "frontend/evaluate/suffixes.hpp"
#include "frontend/expand/expander.hpp"
#include "frontend/expand/extract.hpp"
#include "frontend/expand/objectives.hpp"
#include "grammar/infinite_bound.hpp"

namespace conifer {
namespace {

using Positions = std::vector<std::size_t>;

bool is_constraint(const Entity& entity) { return entity.as<Constraint>() != nullptr && !entity.is_objective(); }

Family family_of(const Entity& entity, const Positions& positions, std::size_t first) {
  if (positions.size() == entity.members->size()) return {entity.name, entity.span, entity.members, first};
  auto members = std::make_shared<Set>(entity.dimension());
  for (const std::size_t position : positions) members->append((*entity.members)[position]);
  return {entity.name, entity.span, members, first};
}

class Instantiator {
 public:
  explicit Instantiator(Evaluator& evaluator)
      : evaluator_(evaluator),
        model_(evaluator.model()),
        expander_(evaluator),
        selection_(current_selection(evaluator)) {}

  Instance run(bool keeps_all_variables) {
    const bool is_extract = selection_ != nullptr && !keeps_all_variables;
    ErrorList errors;
    if (selection_ != nullptr) number_variables(evaluator_);
    for (const auto& entity : model_.entities()) {
      if (entity->as<Variable>() != nullptr && !is_extract && (selection_ == nullptr || entity->members))
        errors.attempt([&] { add_variables(*entity, all_positions(*entity)); });
    }
    errors.throw_if_any();
    number_variables(evaluator_);
    for (const auto& entity : model_.entities()) errors.attempt([&] { add_rows(*entity); });
    errors.attempt([&] { add_objectives(instance_, evaluator_, expander_); });
    errors.throw_if_any();
    for (Entity* variable : model_.expansion.variables) add_value_sets(*variable);
    add_numbered_sets();
    instance_.graph = model_.expansion.graph;
    if (is_extract) extract();
    instance_.symbols = model_.symbols;
    instance_.sites = model_.sites;
    return std::move(instance_);
  }

 private:
  Positions all_positions(Entity& entity) {
    Positions positions(evaluator_.members(entity)->size());
    std::iota(positions.begin(), positions.end(), 0);
    return positions;
  }

  /// In the whole model, a fixed variable and a dropped constraint keep their places.
  Positions own_positions(Entity& entity) {
    if (selection_ == nullptr) return all_positions(entity);
    const auto own = selection_->find(&entity);
    return own != selection_->end() ? own->second : Positions();
  }

  void add_variables(Entity& entity, const Positions& positions) {
    instance_.variables.push_back(family_of(entity, positions, instance_.variable_count()));
    const bool may_relax = has_stored_suffix(entity, "relax");
    const bool has_priorities = has_stored_suffix(entity, "priority");
    for (const std::size_t position : positions) {
      const Member member{&entity, position};
      add_variable(member);
      if (may_relax && stored_number(evaluator_, member, "relax") > 0) instance_.integer.back() = false;
      if (!has_priorities && instance_.priorities.empty()) continue;
      instance_.priorities.resize(instance_.variable_count());
      instance_.priorities.back() = stored_number(evaluator_, member, "priority");
    }
  }

  void add_variable(Member member) {
    Entity& entity = *member.entity;
    const Variable& variable = *entity.as<Variable>();
    const bool is_fixed = is_held(evaluator_, member);
    const double value = is_fixed ? known_value(evaluator_, member).value_or(0) : 0;
    if (std::isinf(as_bound(value)))
      fail(entity.span, "{} is fixed at {}, but from 1e20 a bound is infinite; use larger units",
           evaluator_.name_of(entity, (*entity.members)[member.position]), value);
    const auto add = [&](double lower, double upper, bool is_integer) {
      instance_.lower.push_back(lower);
      instance_.upper.push_back(upper);
      instance_.integer.push_back(is_integer);
    };
    // What a named problem leaves out is data to it.
    if (is_fixed && !holds_by_states(model_, entity)) return add(value, value, false);
    const auto [lower, upper] = declared_bounds(evaluator_, entity)[member.position];
    const bool is_integer = variable.integer || (variable.values && values_of(member).integer);
    if (!is_fixed) return add(lower, upper, is_integer);
    constexpr double slip = 1e-9;  // Of a value from an earlier solve.
    const bool is_outside =
        value < lower - slip || value > upper + slip || (is_integer && std::abs(value - std::round(value)) > slip);
    if (is_outside &&
        model_.follows_ampl(
            entity.span,
            "a variable that is fixed against its declaration makes the model infeasible here, and is data in AMPL"))
      return add(value, value, false);
    const double least = std::max(value, lower);
    add(least, least - std::min(value, upper) <= slip ? least : std::min(value, upper), is_integer);
  }

  NumberSet values_of(Member member) {
    const Evaluator::Frame frame(evaluator_, *member.entity, (*member.entity->members)[member.position]);
    return number_set(evaluator_, member.entity->as<Variable>()->values.value(), true);
  }

  void add_rows(Entity& entity) {
    if (entity.as<DefinedVariable>() != nullptr && selection_ == nullptr) {
      // In the order of declaration, each finds the ones before it done, and the recursion stays shallow.
      for (std::size_t k = 0; k < evaluator_.members(entity)->size(); ++k) expander_.outline({&entity, k}, entity.span);
    }
    if (!is_constraint(entity) || (selection_ != nullptr && !selection_->contains(&entity))) return;
    const Positions positions = own_positions(entity);
    const MemberStates& states = evaluator_.states(entity);
    instance_.constraints.push_back(family_of(entity, positions, instance_.rows.size()));
    const bool may_be_lazy = has_stored_suffix(entity, "lazy");
    for (const std::size_t position : positions) {
      const bool is_dropped = selection_ == nullptr && states.get(position).held;
      if (may_be_lazy && stored_number(evaluator_, {&entity, position}, "lazy") > 0)
        instance_.lazy_rows.push_back(static_cast<int>(instance_.rows.size()));
      instance_.rows.push_back(is_dropped ? Row{Ref(), -HUGE_VAL, HUGE_VAL} : expander_.row({&entity, position}));
    }
  }

  /// A variable whose values have gaps gets a row under its own name.
  void add_value_sets(Entity& entity) {
    const Variable& variable = *entity.as<Variable>();
    if (!variable.values) return;
    Positions with_gaps;
    const std::size_t first_row = instance_.rows.size();
    for (const std::size_t position : own_positions(entity)) {
      const NumberSet set = values_of({&entity, position});
      if (set.intervals.size() == 1) continue;
      with_gaps.push_back(position);
      instance_.rows.push_back(
          expander_.membership_row({Ref::to_variable(variable.first_column + position), variable.values->site}, set));
    }
    if (!with_gaps.empty()) instance_.constraints.push_back(family_of(entity, with_gaps, first_row));
  }

  /// As in AMPL, the variables with one `.sosno` form a set in the order of `.ref`: SOS1 if it is positive, else SOS2.
  void add_numbered_sets() {
    std::map<double, std::vector<std::pair<double, Term>>> sets;
    for (Entity* entity : model_.expansion.variables) {
      const Positions positions = entity->as<Variable>()->states.states.empty() ? Positions() : own_positions(*entity);
      Site site = 0;
      for (const std::size_t k : positions) {
        const MemberStates::State state = evaluator_.states(*entity).get(k);
        if (state.sos_number == 0) continue;
        if (site == 0) site = model_.add_site(entity->span);
        sets[state.sos_number].emplace_back(state.sos_weight,
                                            Term{Ref::to_variable(entity->as<Variable>()->first_column + k), site});
      }
    }
    for (auto& [number, weighted] : sets) add_numbered_set(number, std::move(weighted));
  }

  void add_numbered_set(double number, std::vector<std::pair<double, Term>> weighted) {
    std::ranges::stable_sort(weighted, {}, &std::pair<double, Term>::first);
    const auto tie = std::ranges::adjacent_find(weighted, {}, &std::pair<double, Term>::first);
    const auto name_of = [&](const Term& term) {
      const auto [entity, position] = member_at_column(model_, term.ref.index());
      return evaluator_.name_of(*entity, (*entity->members)[position]);
    };
    if (number < 0 && tie != weighted.end()) {
      fail(model_.sites[tie->second.site],
           "{} and {} have the same `.ref`, which leaves the order of their SOS2 open; give each its own",
           name_of(tie->second), name_of(std::next(tie)->second));
    }
    std::vector<Term> members;
    for (const auto& [weight, member] : weighted) members.push_back(member);
    auto subscript = std::make_shared<Set>(1);
    subscript->append(std::array{Value(number)});
    instance_.constraints.push_back({"sosno", model_.sites[members[0].site], subscript, instance_.rows.size()});
    instance_.rows.push_back(expander_.special_set_row(number > 0 ? Construct::sos1 : Construct::sos2, members));
  }

  void extract() {
    std::vector<std::size_t> columns;
    for (Entity* entity : model_.expansion.variables) {
      for (const std::size_t position : own_positions(*entity))
        columns.push_back(entity->as<Variable>()->first_column + position);
    }
    const Extract part(instance_, std::move(columns));
    part.apply(instance_);
    for (auto column = part.columns().begin(); column != part.columns().end();) {
      Entity& entity = *member_at_column(model_, *column).entity;
      const std::size_t first = entity.as<Variable>()->first_column;
      Positions positions;
      for (; column != part.columns().end() && *column < first + entity.members->size(); ++column)
        positions.push_back(*column - first);
      add_variables(entity, positions);
    }
  }

  Evaluator& evaluator_;
  Model& model_;
  Expander expander_;
  const Selection* selection_;  ///< Null for the whole model.
  Instance instance_;
};

/// Visits each member of some families that the model declares, with its index in the instance.
void for_each_member(Evaluator& evaluator, const std::vector<Family>& families, const auto& is_wanted,
                     const auto& visit) {
  for (const Family& family : families) {
    Entity* entity = evaluator.model().find(family.name);
    if (entity == nullptr || entity->span.begin != family.span.begin || !is_wanted(*entity)) continue;
    const SetHandle all = evaluator.members(*entity);
    for (std::size_t k = 0; k < family.members->size(); ++k)
      visit(Member{entity, all == family.members ? k : static_cast<std::size_t>(all->find((*family.members)[k]))},
            family.first + k);
  }
}

/// The nodes that the solve had keep its values, and the others follow from them.
void keep_node_values(Evaluator& evaluator, const Instance& instance, Numbers node_values) {
  Model& model = evaluator.model();
  Model::Expansion& expansion = model.expansion;
  gather_point(evaluator);
  expansion.solved_point = expansion.point;
  std::vector<double>& values = expansion.solved_node_values;
  values.assign(node_values.begin(), instance.node_origins.empty() ? node_values.end() : node_values.begin());
  for (std::size_t k = 0; k < instance.node_origins.size(); ++k) {
    while (values.size() < instance.node_origins[k])
      values.push_back(expansion.graph->value(Ref::to_node(values.size()), expansion.point, values, model.functions));
    values.push_back(node_values[k]);
  }
  expansion.node_values = values;
}

}  // namespace

Instance instantiate(Evaluator& evaluator, bool keeps_all_variables) {
  Model& model = evaluator.model();
  if (2 * model.expansion.stale_terms > model.expansion.graph->term_count()) model.forget_expansion();
  return Instantiator(evaluator).run(keeps_all_variables);
}

std::vector<double> starting_point(Evaluator& evaluator, const Instance& instance) {
  std::vector<double> point;
  const auto has_values = [&](Entity& entity) {
    return entity.as<Variable>()->start || !evaluator.states(entity).states.empty();
  };
  for_each_member(evaluator, instance.variables, has_values, [&](Member member, std::size_t column) {
    point.resize(instance.variable_count(), std::nan(""));
    if (const std::optional<double> value = known_value(evaluator, member); value && std::isfinite(*value))
      point[column] = *value;
  });
  return point;
}

void store_solution(Evaluator& evaluator, const Instance& instance, Numbers values, Numbers node_values) {
  for_each_member(
      evaluator, instance.variables, [](Entity& /*entity*/) { return true; },
      [&](Member member, std::size_t column) {
        const bool is_fixed = is_held(evaluator, member);
        MemberStates::State& state = evaluator.states(*member.entity).edit(member.position);
        state.dual.reset();
        if (is_fixed && state.value) return;
        state.is_stale = values.empty() && !is_fixed;
        if (!values.empty()) state.value = values[column];
      });
  const auto has_states = [&](Entity& entity) {
    return is_constraint(entity) && !evaluator.states(entity).states.empty();
  };
  for_each_member(evaluator, instance.constraints, has_states, [&](Member member, std::size_t /*row*/) {
    evaluator.states(*member.entity).edit(member.position).dual.reset();
  });
  Model& model = evaluator.model();
  model.after_solve = true;
  model.values_changed();
  if (!node_values.empty()) keep_node_values(evaluator, instance, node_values);
}

}  // namespace conifer
