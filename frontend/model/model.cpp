#include "frontend/model/model.hpp"

#include <algorithm>

namespace conifer {

void MemberStates::follow(const SetHandle& current) {
  if (members == current) return;
  if (!states.empty() && *members != *current) {
    std::vector<State> moved(current->size());
    for (std::size_t position = 0; position < members->size(); ++position) {
      if (const int target = current->find((*members)[position]); target >= 0)
        moved[static_cast<std::size_t>(target)] = states[position];
    }
    states = std::move(moved);
  }
  members = current;
}

std::string_view Entity::noun() const {
  if (as<SetEntity>() != nullptr) return "a set";
  if (as<Parameter>() != nullptr) return "a parameter";
  if (as<Variable>() != nullptr) return "a variable";
  if (as<DefinedVariable>() != nullptr) return "a defined variable";
  return is_objective() ? "an objective" : "a constraint";
}

Entity* Model::find(std::string_view name) const {
  const auto found = names_.find(name);
  return found == names_.end() ? nullptr : found->second;
}

Entity& Model::add(std::unique_ptr<Entity> entity) {
  names_.emplace(entity->name, entity.get());
  return *entities_.emplace_back(std::move(entity));
}

void Model::unlink(Entity& entity) {
  invalidate({&entity});
  data_changed(entity);
  forget_expansion();
  for (const auto& other : entities_) {
    std::erase(other->dependents, &entity);
    std::erase(other->bounded, &entity);
    auto* row = other->as<Constraint>();
    if (row != nullptr && std::erase(row->contributors, &entity) > 0) std::erase(entity.dependents, other.get());
  }
  std::erase(readers, &entity);
  for (auto& [name, changes] : problems.changes) {
    if (changes.objective && changes.objective->first == &entity) changes.objective.reset();
  }
}

void Model::remove(Entity& entity) {
  unlink(entity);

  for (auto& [name, changes] : problems.changes) changes.entities.erase(&entity);
  for (auto& [name, problem] : problems.declared) {
    auto rest = std::make_shared<Problem>(*problem);
    if (std::erase(rest->whole, &entity) > 0) problem = std::move(rest);
  }
  names_.erase(entity.name);
  std::erase_if(entities_, [&](const auto& other) { return other.get() == &entity; });
}

Model::Snapshot Model::snapshot() const {
  Snapshot saved{{}, tables, readers, problems, suffixes, outcome, after_solve};
  for (const auto& entity : entities_) saved.entities.emplace_back(entity, *entity);
  return saved;
}

void Model::restore(Snapshot snapshot) {
  entities_.clear();
  names_.clear();
  for (auto& [entity, saved] : snapshot.entities) {
    *entity = std::move(saved);
    names_.emplace(entity->name, entity.get());
    entities_.push_back(entity);
  }
  tables = std::move(snapshot.tables);
  readers = std::move(snapshot.readers);
  problems = std::move(snapshot.problems);
  suffixes = std::move(snapshot.suffixes);
  outcome = std::move(snapshot.outcome);
  after_solve = snapshot.after_solve;
  forget_expansion();
  values_changed();
}

Site Model::add_site(Span span) {
  sites.push_back(span);
  return static_cast<Site>(sites.size() - 1);
}

void Model::data_changed(Entity& entity, bool only_extends) {
  for (Entity* variable : entity.bounded) variable->as<Variable>()->bounds.clear();
  invalidate(entity.dependents);
  if (!only_extends) entity.last_rewrite = changes_;
  values_changed();
}

bool Model::follows_ampl(Span span, std::string_view difference) {
  if (dialect == Dialect::unstated && warned_differences_.emplace(difference).second)
    warn(span, fmt::format("{}; choose with `--dialect ampl` or `--dialect mathprog`", difference));
  return dialect == Dialect::ampl;
}

void Model::values_changed() {
  expansion.point.clear();
  expansion.node_values.clear();
  invalidate(readers);
}

void Model::invalidate(std::vector<Entity*> pending) {
  ++changes_;
  if (!invariant_sets.empty()) invariant_sets.clear();
  while (!pending.empty()) {
    Entity& entity = *pending.back();
    pending.pop_back();
    if (entity.last_change == changes_) continue;
    entity.last_change = changes_;
    if (auto* set = entity.as<SetEntity>()) {
      set->computed.clear();
      set->checked = false;
    } else if (auto* parameter = entity.as<Parameter>()) {
      parameter->computed.clear();
      parameter->checked = false;
    } else if (auto* variable = entity.as<Variable>()) {
      variable->bounds.clear();
      if (entity.members || expansion.has_skipped) forget_expansion();
    } else if (auto* defined = entity.as<DefinedVariable>()) {
      defined->expanded.clear();
    } else {
      forget_rows(*entity.as<Constraint>());
    }
    entity.members.reset();
    for (Entity* variable : entity.bounded) variable->as<Variable>()->bounds.clear();
    pending.insert(pending.end(), entity.dependents.begin(), entity.dependents.end());
  }
}

void Model::forget_rows(Constraint& constraint) {
  for (const std::optional<Row>& row : constraint.rows)
    expansion.stale_terms += row ? expansion.graph->operands(row->body).size() : 0;
  constraint.rows.clear();
  constraint.columns.clear();
}

void Model::forget_expansion() {
  for (const auto& entity : entities_) {
    if (auto* defined = entity->as<DefinedVariable>()) defined->expanded.clear();
    if (auto* constraint = entity->as<Constraint>()) forget_rows(*constraint);
  }
  expansion = {};
}

}  // namespace conifer
