#pragma once

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

// Whether a value meets the declaration of its parameter or set: `integer`, `>= 0`, `within` and the like.

/// An error at `span` unless the value meets the declaration of that member. Returns it as it is to be stored: a number
/// for its spelling, or a set in its declared order. `is_data` is false for the value of a definition or a default.
Value conform(Evaluator& evaluator, Entity& entity, Tuple subscripts, Value value, Span span, bool is_data);
SetHandle conform(Evaluator& evaluator, Entity& entity, Tuple subscripts, SetHandle value, Span span, bool is_data);

/// The same for new data, whose subscripts must also be in the entity's domain.
Value admit_data(Evaluator& evaluator, Entity& entity, Tuple subscripts, Value value, Span span);
SetHandle admit_data(Evaluator& evaluator, Entity& entity, Tuple subscripts, SetHandle value, Span span);

}  // namespace conifer
