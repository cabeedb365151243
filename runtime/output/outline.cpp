#include "runtime/output/outline.hpp"
#include <algorithm>
#include "frontend/evaluate/member_states.hpp"
#include "frontend/expand/expander.hpp"
#include "grammar/watch.hpp"

namespace conifer {
namespace {

/// A chain of n definitions has n²/2 terms, which no solve needs. Defined variables are left out once they take more
/// steps than this, besides those in proportion to the model.
constexpr std::size_t free_definition_steps = 20'000'000;

struct DefinitionsTooLong {};

Outline::Declaration outlined(const Entity& entity, const Sources& sources) {
  Outline::Declaration declaration{entity.alias, entity.declaration, {}, {}};
  if (!entity.domain) return declaration;
  for (const Indexing::Entry& entry : entity.domain->entries) {
    const bool is_named = entry.set.code == Formula::Code::set;
    const std::string set(is_named ? entry.set.entity->name : sources.text(entry.set.span));
    declaration.sets += (declaration.sets.empty() ? "" : ", ") + set;
    for (std::size_t k = 0; k < entry.slots; ++k) {
      const std::string& dummy = entity.domain->names[declaration.indices.size()];
      const bool is_taken = std::ranges::count(declaration.indices, set) > 0;
      if (entry.slots == 1 && !is_taken && (is_named || dummy.empty()))
        declaration.indices.push_back(set);
      else
        declaration.indices.push_back(dummy.empty() ? fmt::format("{} {}", set, declaration.indices.size() + 1)
                                                    : dummy);
    }
  }
  return declaration;
}

std::vector<Outline::Defined> defined_values(Evaluator& evaluator, const Instance& instance) {
  std::vector<Outline::Defined> all;
  std::size_t looks = (free_definition_steps + 10 * instance.graph->term_count()) / Watch::steps_between_looks;
  const Watch watch([&] {
    if (--looks == 0) throw DefinitionsTooLong();
  });
  Expander expander(evaluator);
  for (const auto& entity : evaluator.model().entities()) {
    if (entity->as<DefinedVariable>() == nullptr) continue;
    try {
      Outline::Defined own{{entity->name, entity->span, evaluator.members(*entity)}, {}};
      for (std::size_t k = 0; k < own.family.members->size(); ++k)
        own.values.push_back(current_value(evaluator, expander.definition({entity.get(), k}, entity->span)));
      all.push_back(std::move(own));
    } catch (const InputError&) {
      continue;  // The problem did not use it, and it lacks data.
    } catch (const DefinitionsTooLong&) {
      break;
    }
  }
  return all;
}

std::optional<double> given_number(const Entity& entity) {
  const auto* parameter = entity.as<Parameter>();
  if (parameter == nullptr || entity.domain || (entity.dependents.empty() && entity.bounded.empty()))
    return std::nullopt;
  const Given<Value>* given = parameter->given.find({});
  return given != nullptr && given->value.is_number() ? std::optional(given->value.number()) : std::nullopt;
}

}  // namespace

void Outline::add(Evaluator& evaluator, const Answer& answer) {
  const Model& model = evaluator.model();
  Solve solve{answer.objective_name, answer.solution.objective, {}};
  declarations.clear();
  for (const auto& entity : model.entities()) {
    if (const std::optional<double> number = given_number(*entity))
      solve.parameters.emplace_back(entity->name, *number);
    if (entity->as<Parameter>() == nullptr && entity->as<SetEntity>() == nullptr)
      declarations.emplace(entity->name, outlined(*entity, model.sources));
  }
  solves.push_back(std::move(solve));
  defined = answer.solution.objective ? defined_values(evaluator, answer.model->instance) : std::vector<Defined>();
}

Outline::Declaration Outline::declaration_of(const Family& family) const {
  const auto known = declarations.find(family.name);
  Declaration declaration = known == declarations.end() ? Declaration() : known->second;
  while (declaration.indices.size() < family.members->dimension())
    declaration.indices.push_back(fmt::format("index {}", declaration.indices.size() + 1));
  declaration.indices.resize(family.members->dimension());
  if (declaration.sets.empty() && !declaration.indices.empty()) declaration.sets = family.name;
  return declaration;
}

std::vector<ValueColumn> variable_columns(const Answer& answer, const Outline& outline) {
  std::vector<ValueColumn> columns;
  if (!answer.solution.objective) return columns;
  for (const Family& family : answer.model->instance.variables)
    columns.push_back({&family, Numbers(answer.solution.x).subspan(family.first, family.members->size())});
  for (const Outline::Defined& own : outline.defined) columns.push_back({&own.family, own.values});
  return columns;
}

}  // namespace conifer
