#pragma once

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// The value of a `variable` or `suffix` formula now: `x[i]`, `x[i].lb`, `c.dual`, `c.slack` and the like.
Value suffix_value(Evaluator& evaluator, const Formula& formula);

/// The row of a constraint or an objective, or a defined variable's expression as a row without bounds. This is all
/// that evaluation asks of expansion, and `frontend/expand/expander.cpp` defines it.
Row expanded_row(Evaluator& evaluator, Member member, Span use);

}  // namespace conifer
