#pragma once

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// The value of a `variable` or `suffix` formula now: `x[i]`, `x[i].lb`, `c.dual`, `c.slack` and the like.
Value suffix_value(Evaluator& evaluator, const Formula& formula);

/// `.result` and its kin, of the problem or the objective with this whole name.
Value outcome_value(Model& model, const std::string& name, Suffix suffix);

/// What `let` or the declaration has given a member for a stored suffix.
std::optional<Value> stored_suffix(Evaluator& evaluator, Member member, std::string_view name);
double stored_number(Evaluator& evaluator, Member member, std::string_view name, double otherwise = 0);
/// Whether any member of a variable, a constraint or an objective may have a value for it.
bool has_stored_suffix(const Entity& entity, std::string_view name);

/// The row of a constraint or an objective, or a defined variable's expression as a row without bounds. This is all
/// that evaluation asks of expansion, and `frontend/expand/expander.cpp` defines it.
Row expanded_row(Evaluator& evaluator, Member member, Span use);

}  // namespace conifer
