#include "frontend/expand/columns.hpp"

namespace conifer {

void number_variables(Evaluator& evaluator) {
  Model& model = evaluator.model();
  Model::Expansion& expansion = model.expansion;
  for (; expansion.entities_seen < model.entities().size(); ++expansion.entities_seen) {
    Entity& entity = *model.entities()[expansion.entities_seen];
    if (entity.as<Variable>() == nullptr) continue;
    // Another problem's variable may lack its data so far. Whatever uses it meets the error again.
    const bool may_wait = !model.problems.declared.empty() && !entity.members;
    if (may_wait && !ErrorList().attempt([&] { evaluator.members(entity); })) {
      expansion.has_skipped = true;
      continue;
    }
    const SetHandle members = evaluator.members(entity);
    const std::size_t count = members->size();
    SetHandle& numbered = entity.as<Variable>()->numbered;
    if (numbered && !members->starts_with(*numbered)) entity.last_rewrite = model.revision();
    numbered = members;
    if (static_cast<double>(expansion.columns + count) > limits::members)
      fail(entity.span, "with this, the model has more than {:g} variables, which is the limit", limits::members);
    entity.as<Variable>()->first_column = expansion.columns;
    expansion.columns += count;
    expansion.variables.push_back(&entity);
  }
}

std::vector<ColumnTerms> column_entries(Evaluator& evaluator, Entity& entity) {
  const std::vector<Entity*>& contributors = entity.as<Constraint>()->contributors;
  std::vector<ColumnTerms> columns(contributors.empty() ? 0 : evaluator.members(entity)->size());
  for (Entity* contributor : contributors) {
    const Variable& variable = *contributor->as<Variable>();
    const SetHandle members = evaluator.members(*contributor);
    for (std::size_t k = 0; k < members->size(); ++k) {
      const Evaluator::Frame frame(evaluator, *contributor, (*members)[k]);
      for (const Variable::ColumnEntry& entry : variable.entries) {
        if (entry.row.entity != &entity) continue;
        evaluator.for_each(entry.domain, [&] {
          columns[evaluator.locate(entry.row).position].push_back({Ref::to_variable(variable.first_column + k),
                                                                   entry.coefficient.site,
                                                                   entry.sign * evaluator.number(entry.coefficient)});
        });
      }
    }
  }
  return columns;
}

}  // namespace conifer
