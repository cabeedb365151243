#include "frontend/expand/objectives.hpp"

#include <algorithm>
#include <map>

#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/selection.hpp"
#include "frontend/evaluate/suffixes.hpp"

namespace conifer {
namespace {

bool is_ranked(const Entity& entity) {
  return has_stored_suffix(entity, "objpriority") || has_stored_suffix(entity, "objweight");
}
bool maximizes(Member member) { return member.entity->as<Constraint>()->role == Constraint::Role::maximize; }

/// Those that are not dropped. Unless all are wanted, it stops at the first.
std::vector<Member> open_objectives(Evaluator& evaluator, bool wants_all) {
  const Selection* selection = current_selection(evaluator);
  std::vector<Member> open;
  for (const auto& entity : evaluator.model().entities()) {
    if (!entity->is_objective() || (selection != nullptr && !selection->contains(entity.get()))) continue;
    const std::size_t count =
        selection != nullptr ? selection->at(entity.get()).size() : evaluator.members(*entity)->size();
    for (std::size_t k = 0; k < count; ++k) {
      const Member member{entity.get(), selection != nullptr ? selection->at(entity.get())[k] : k};
      if (selection != nullptr || !is_held(evaluator, member)) open.push_back(member);
      if (!wants_all && !open.empty()) return open;
    }
  }
  return open;
}

std::optional<Member> chosen_objective(Evaluator& evaluator) {
  Model& model = evaluator.model();
  const std::optional<ChosenObjective>& chosen = model.problems.changes[model.problem_name()].objective;
  if (!chosen) return std::nullopt;
  const auto& [entity, subscripts] = *chosen;
  require_in_domain(evaluator, *entity, subscripts, entity->span);
  const Member member{entity, static_cast<std::size_t>(evaluator.members(*entity)->find(subscripts))};
  return is_held(evaluator, member) ? std::nullopt : std::optional(member);
}

std::string name_of_objective(Evaluator& evaluator, Member member) {
  return evaluator.name_of(*member.entity, (*member.entity->members)[member.position]);
}

/// It has the sense of its first objective. A positive weight favours each objective in its own sense.
Stage blend(Evaluator& evaluator, Expander& expander, const std::vector<Member>& members) {
  Graph& graph = *evaluator.model().expansion.graph;
  Stage stage{
      .objective = {}, .terms = {}, .maximize = maximizes(members[0]), .name = {}, .span = members[0].entity->span};
  Sum sum;
  for (const Member member : members) {
    const double weight =
        stored_number(evaluator, member, "objweight", 1) * (maximizes(member) == stage.maximize ? 1 : -1);
    sum.add(graph, {expander.row(member).body, 0, weight});
    const char* sign = weight < 0 ? (stage.name.empty() ? "-" : " - ") : stage.name.empty() ? "" : " + ";
    stage.name += sign + (std::abs(weight) == 1 ? "" : format_number(std::abs(weight)) + "*") +
                  name_of_objective(evaluator, member);
    stage.absolute_tolerance = std::max(stage.absolute_tolerance, stored_number(evaluator, member, "objabstol"));
    stage.relative_tolerance = std::max(stage.relative_tolerance, stored_number(evaluator, member, "objreltol"));
  }
  sum.normalize();
  stage.objective = graph.unshared_sum(sum.terms, sum.offset);
  stage.terms = graph.unshared_sum(sum.terms, 0);
  return stage;
}

}  // namespace

void add_objectives(Instance& instance, Evaluator& evaluator, Expander& expander) {
  const bool may_rank = std::ranges::any_of(
      evaluator.model().entities(), [](const auto& entity) { return entity->is_objective() && is_ranked(*entity); });
  const std::optional<Member> chosen = chosen_objective(evaluator);
  const std::vector<Member> open = chosen ? std::vector{*chosen} : open_objectives(evaluator, may_rank);
  if (open.empty()) return;
  const auto has_rank = [&](Member member) {
    return stored_suffix(evaluator, member, "objpriority") || stored_suffix(evaluator, member, "objweight");
  };
  if (open.size() > 1 && std::ranges::any_of(open, has_rank)) {
    std::map<double, std::vector<Member>, std::greater<>> by_priority;
    for (const Member member : open) by_priority[stored_number(evaluator, member, "objpriority")].push_back(member);
    for (const auto& [priority, members] : by_priority) instance.stages.push_back(blend(evaluator, expander, members));
    return instance.aim_at(instance.stages[0]);
  }
  instance.objective = expander.row(open[0]).body;
  instance.maximize = maximizes(open[0]);
  instance.objective_name = name_of_objective(evaluator, open[0]);
  instance.objective_span = open[0].entity->span;
}

}  // namespace conifer
