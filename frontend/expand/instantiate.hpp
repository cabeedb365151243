#pragma once

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// Expands the whole model. Throws the errors of all declarations that fail.
Instance instantiate(Evaluator& evaluator);

/// The objective that a solve optimises: the chosen one, or else the first that is not dropped.
std::optional<Member> current_objective(Evaluator& evaluator);

/// The values that variables hold before a solve, by column. NaN where there is none; empty if there are none at all.
std::vector<double> starting_point(Evaluator& evaluator);

/// Stores the result of solving the last instance. Each span is indexed like the instance, or empty; absent duals
/// become 0.
void store_solution(Evaluator& evaluator, Numbers values, Numbers reduced_costs, Numbers row_duals,
                    Numbers node_values);

}  // namespace conifer
