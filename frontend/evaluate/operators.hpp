#pragma once

#include "frontend/model/model.hpp"
#include "grammar/syntax.hpp"

namespace conifer {

// The operators of the language, on values that are already known.

/// A binary arithmetic operator on numbers, or an error at `span` where it has no value.
double checked_arithmetic(syntax::Op op, double a, double b, Span span);

/// Whether `a relation b` holds. Warns where a table's code, such as `007`, is compared as if it were a number.
bool compare_values(Model& model, syntax::Op relation, Value a, Value b);

/// The number that a string spells, or an error at `span`. Warns if the string is a table's code.
double string_as_number(Model& model, Value string, Span span);

/// `mod`, in the model's dialect.
double remainder_of(Model& model, double a, double b, Span span);

}  // namespace conifer
