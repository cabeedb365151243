#pragma once

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

// Which variables, constraints and objectives the current problem has.

/// Null if the current problem is the whole model. It lasts until the model changes.
const Selection* current_selection(Evaluator& evaluator);

/// Whether `MemberStates` say which members are held. Otherwise the current problem's changes do.
inline bool holds_by_states(const Model& model, const Entity& entity) {
  return entity.is_in_initial && model.problems.current == initial_problem;
}

/// Whether a variable is fixed, or a constraint or an objective is dropped, in the current problem.
bool is_held(Evaluator& evaluator, Member member);

/// The subscripts of a problem or an environment. Those of a declared problem are checked.
std::vector<Value> subscripts_of(Evaluator& evaluator, const NamedPart& part);

}  // namespace conifer
