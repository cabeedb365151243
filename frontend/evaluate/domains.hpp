#pragma once

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

// Which members an entity has.

/// All subscripts of an entity, which keeps them as `Entity::members`. A symmetric variable has one triangle.
SetHandle entity_members(Evaluator& evaluator, Entity& entity);

/// Whether the subscripts are in the entity's domain. The domain is not listed for this.
bool in_domain(Evaluator& evaluator, const Entity& entity, Tuple subscripts);
/// An error at `span` unless they are.
void require_in_domain(Evaluator& evaluator, const Entity& entity, Tuple subscripts, Span span);
/// That error, which names the set or the condition that excludes the subscripts.
[[noreturn]] void fail_outside_domain(Evaluator& evaluator, const Entity& entity, Tuple subscripts, Span span);

/// The member that a `variable` or `suffix` formula names. Afterwards its entity's members are known.
Member locate_member(Evaluator& evaluator, const Formula& reference);

/// 0, 1 or 2 for an entity whose members are in `_var`, `_con` or `_obj`.
std::optional<std::size_t> generic_list_of(const Entity& entity);

/// The variable that has a column of the model's graph.
Member member_at_column(const Model& model, std::size_t column);

}  // namespace conifer
