#pragma once

#include <vector>

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

/// Gives the members of each new variable their columns.
void number_variables(Evaluator& evaluator);

/// The terms that variables declare for one row, with `obj`, `coeff`, `from` or `to`.
using ColumnTerms = std::vector<Term>;

/// Those terms for each member of a constraint or an objective, or an empty list if no variable names it. Requires that
/// the variables are numbered.
std::vector<ColumnTerms> column_entries(Evaluator& evaluator, Entity& entity);

}  // namespace conifer
