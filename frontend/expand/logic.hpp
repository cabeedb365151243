#pragma once

#include "frontend/expand/expressions.hpp"

namespace conifer {

/// Expands a formula as a condition on the variables, or as the constant 0 or 1. What the data decides is folded away,
/// from left to right, so that `i > 1 ==> x[i-1] <= 0` never looks at `x[0]`. A number is true unless it is 0.
Term expand_condition(ExpressionExpander& expressions, const Formula& formula);

}  // namespace conifer
