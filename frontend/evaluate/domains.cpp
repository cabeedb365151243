#include "frontend/evaluate/domains.hpp"

#include <array>
#include <cmath>
#include <string>

#include <algorithm>
#include "frontend/evaluate/iteration.hpp"
#include "frontend/evaluate/sets.hpp"

namespace conifer {
namespace {

/// A member of `_var`, `_con` or `_obj`.
Member locate_by_number(Evaluator& evaluator, const Formula& reference) {
  const double wanted = evaluator.number(reference.operands[0]);
  double first = 1;
  for (const auto& entity : evaluator.model().entities()) {
    if (generic_list_of(*entity) != reference.index) continue;
    const double end = first + static_cast<double>(entity_members(evaluator, *entity)->size());
    if (wanted >= first && wanted < end && wanted == std::floor(wanted))
      return {entity.get(), static_cast<std::size_t>(wanted - first)};
    first = end;
  }
  fail(reference.span, "there is no number {} among the {} {}", wanted, first - 1,
       std::array{"variables", "constraints", "objectives"}[reference.index]);
}

}  // namespace

SetHandle entity_members(Evaluator& evaluator, Entity& entity) {
  if (entity.members) return entity.members;
  if (!entity.domain) {
    auto single = std::make_shared<Set>(0);
    single->append({});
    return entity.members = single;
  }
  evaluator.frames().require_room(entity.span);
  const Evaluator::Frame frame(evaluator, entity, {});
  SetHandle all = collect_tuples(evaluator, *entity.domain);
  const auto* variable = entity.as<Variable>();
  if (variable == nullptr || !variable->symmetric) return entity.members = all;
  auto triangle = std::make_shared<Set>(2);
  for (std::size_t k = 0; k < all->size(); ++k) {
    const int mirror = all->find(std::array{(*all)[k][1], (*all)[k][0]});
    if (mirror < 0)
      fail(entity.domain->span, "`{}` is symmetric and has {}, but not its mirror image", entity.name,
           evaluator.name_of(entity, (*all)[k]));
    if (static_cast<std::size_t>(mirror) >= k) triangle->append((*all)[k]);
  }
  return entity.members = triangle;
}

bool in_domain(Evaluator& evaluator, const Entity& entity, Tuple subscripts) {
  if (!entity.domain) return true;
  evaluator.frames().require_room(entity.span);
  const Evaluator::Frame frame(evaluator, entity, {});
  return indexing_contains(evaluator, *entity.domain, subscripts);
}

void require_in_domain(Evaluator& evaluator, const Entity& entity, Tuple subscripts, Span span) {
  if (!in_domain(evaluator, entity, subscripts)) fail_outside_domain(evaluator, entity, subscripts, span);
}

void fail_outside_domain(Evaluator& evaluator, const Entity& entity, Tuple subscripts, Span span) {
  const Indexing& domain = entity.domain.value();
  const Evaluator::Frame frame(evaluator, entity, {});
  std::string cause = "its condition does not hold";
  Span culprit = domain.condition ? domain.condition->span : domain.span;
  for (const Indexing::Entry& entry : domain.entries) {
    const Tuple own = subscripts.subspan(entry.first_slot, entry.slots);
    const TupleBuffer tuple = entry_tuple(evaluator, entry, own);
    if (!set_contains(evaluator, entry.set, tuple.tuple())) {
      cause = fmt::format("{} is not in `{}`", evaluator.model().symbols->literal(tuple.tuple()),
                          evaluator.model().sources.text(entry.set.span));
      culprit = entry.set.span;
      break;
    }
    evaluator.frames().bind(entry.first_slot, own);
  }
  throw InputError(Diagnostic{span,
                              fmt::format("there is no {}: {}", evaluator.name_of(entity, subscripts), cause),
                              {{fmt::format("`{}` is indexed here", entity.name), culprit}}});
}

Member locate_member(Evaluator& evaluator, const Formula& reference) {
  if (reference.entity == nullptr) return locate_by_number(evaluator, reference);
  Entity& entity = *reference.entity;
  const TupleBuffer buffer = evaluator.operands(reference);
  const Tuple subscripts = buffer.tuple();
  if (!entity.members) entity_members(evaluator, entity);
  int position = entity.members->find(subscripts);
  if (const auto* variable = entity.as<Variable>(); position < 0 && variable != nullptr && variable->symmetric) {
    position = entity.members->find(std::array{subscripts[1], subscripts[0]});
  }
  if (position < 0) fail_outside_domain(evaluator, entity, subscripts, reference.span);
  return {&entity, static_cast<std::size_t>(position)};
}

std::optional<std::size_t> generic_list_of(const Entity& entity) {
  if (entity.as<Variable>() != nullptr) return 0;
  return entity.as<Constraint>() == nullptr ? std::nullopt : std::optional<std::size_t>(entity.is_objective() ? 2 : 1);
}

Member member_at_column(const Model& model, std::size_t column) {
  const std::vector<Entity*>& variables = model.expansion.variables;
  Entity* entity = *std::prev(
      std::ranges::upper_bound(variables, column, {}, [](Entity* own) { return own->as<Variable>()->first_column; }));
  return {entity, column - entity->as<Variable>()->first_column};
}

}  // namespace conifer
