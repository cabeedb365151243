#include "frontend/evaluate/selection.hpp"

#include <algorithm>
#include <numeric>

#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/iteration.hpp"

namespace conifer {
namespace {

void select_all(Evaluator& evaluator, Entity& entity, Selection& selection) {
  std::vector<std::size_t>& positions = selection[&entity];
  positions.resize(evaluator.members(entity)->size());
  std::iota(positions.begin(), positions.end(), 0);
}

void select_declared(Evaluator& evaluator, const Problem& problem, Selection& selection) {
  for (Entity* entity : problem.whole) select_all(evaluator, *entity, selection);
  const Evaluator::Frame frame(evaluator, problem.heading, evaluator.model().problems.subscripts);
  for (const Formula& item : problem.items) {
    for_each_item(evaluator, item, [&](const Formula& reference) {
      const Member member = evaluator.locate(reference);
      selection[member.entity].push_back(member.position);
    });
  }
}

void select_initial(Evaluator& evaluator, Selection& selection) {
  for (const auto& entity : evaluator.model().entities()) {
    if (!entity->is_in_initial || (entity->as<Variable>() == nullptr && entity->as<Constraint>() == nullptr)) continue;
    select_all(evaluator, *entity, selection);
    const MemberStates& states = evaluator.states(*entity);
    std::erase_if(selection[entity.get()], [&](std::size_t position) { return states.get(position).held; });
  }
}

void apply_changes(Evaluator& evaluator, Entity& entity, const ProblemChanges::OfEntity& changes,
                   Selection& selection) {
  if (changes.holds_all == true) selection.erase(&entity);
  if (changes.holds_all == false) select_all(evaluator, entity, selection);
  if (changes.holds.size() == 0) return;
  const SetHandle members = evaluator.members(entity);
  std::vector<std::size_t>& positions = selection[&entity];
  std::erase_if(positions, [&](std::size_t position) { return changes.holds.find((*members)[position]) != nullptr; });
  for (std::size_t k = 0; k < changes.holds.size(); ++k) {
    const int position = members->find(changes.holds.key(k));
    if (position >= 0 && *changes.holds.find(changes.holds.key(k)) == 0) positions.push_back(position);
  }
}

}  // namespace

const Selection* current_selection(Evaluator& evaluator) {
  Model& model = evaluator.model();
  if (model.selection && model.selection->first == model.revision()) return &model.selection->second;
  const bool is_initial = model.problems.current == initial_problem;
  if (is_initial && std::ranges::all_of(model.entities(), &Entity::is_in_initial)) return nullptr;
  Selection selection;
  if (is_initial) {
    select_initial(evaluator, selection);
  } else {
    select_declared(evaluator, *model.problems.declared.at(model.problems.current), selection);
  }
  for (const auto& [entity, changes] : model.problems.changes[model.problem_name()].entities)
    apply_changes(evaluator, *entity, changes, selection);
  for (auto& [entity, positions] : selection) {
    std::ranges::sort(positions);
    positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  }
  return &model.selection.emplace(model.revision(), std::move(selection)).second;
}

bool is_held(Evaluator& evaluator, Member member) {
  if (holds_by_states(evaluator.model(), *member.entity))
    return evaluator.states(*member.entity).get(member.position).held;
  const Selection& selection = *current_selection(evaluator);
  const auto own = selection.find(member.entity);
  return own == selection.end() || !std::ranges::binary_search(own->second, member.position);
}

std::vector<Value> subscripts_of(Evaluator& evaluator, const NamedPart& part) {
  std::vector<Value> subscripts;
  for (const Formula& subscript : part.subscripts) subscripts.push_back(evaluator.value(subscript));
  const auto& declared = evaluator.model().problems.declared;
  if (const auto problem = declared.find(part.name.text);
      problem != declared.end() && subscripts.size() == problem->second->heading.dimension()) {
    require_in_domain(evaluator, problem->second->heading, subscripts, part.name.span);
  }
  return subscripts;
}

}  // namespace conifer
