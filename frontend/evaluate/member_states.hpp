#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

// What is known now of the members of variables and constraints.

/// The states of an entity's members, brought up to date with its index set and with starting values from data.
MemberStates& member_states(Evaluator& evaluator, Entity& entity);

/// The declared bounds of a variable's members, which the variable keeps.
const std::vector<std::pair<double, double>>& declared_bounds(Evaluator& evaluator, Entity& variable);

/// The value that a member was given, or else its declared starting value.
std::optional<double> known_value(Evaluator& evaluator, Member variable);
/// What a member reads as: its known value, or 0 if it has none or the last solve found no point.
double current_value(Evaluator& evaluator, Member variable);
/// The value of an expression in the model's graph, at the variables' current values.
double current_value(Evaluator& evaluator, Ref ref);

/// Brings `Model::Expansion::point` up to date.
void gather_point(Evaluator& evaluator);

}  // namespace conifer
