#pragma once

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

// Which members an entity has.

/// All subscripts of an entity, which keeps them as `Entity::members`. A symmetric variable has one triangle.
SetHandle entity_members(Evaluator& evaluator, Entity& entity);

/// Whether the subscripts are in the entity's domain. The domain is not listed for this.
bool in_domain(Evaluator& evaluator, Entity& entity, Tuple subscripts);
/// An error at `span` unless they are.
void require_in_domain(Evaluator& evaluator, Entity& entity, Tuple subscripts, Span span);
/// That error, which names the set or the condition that excludes the subscripts.
[[noreturn]] void fail_outside_domain(Evaluator& evaluator, Entity& entity, Tuple subscripts, Span span);

/// The member that a `variable` or `suffix` formula names. Afterwards its entity's members are known.
Member locate_member(Evaluator& evaluator, const Formula& reference);

}  // namespace conifer
