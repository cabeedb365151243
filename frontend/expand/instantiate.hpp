#pragma once

#include <vector>

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// Expands the current problem. Throws the errors of all declarations that fail.
///
/// Of a named problem it has only the variables and rows that belong to it, and as fixed ones the other variables that
/// those rows use. With `keeps_all_variables`, it has the columns and the graph of the whole model instead.
Instance instantiate(Evaluator& evaluator, bool keeps_all_variables = false);

/// The values that variables hold before a solve, by column. NaN where there is none; empty if there are none at all.
std::vector<double> starting_point(Evaluator& evaluator, const Instance& instance);

/// Stores the point of a solve. Each span is indexed like the instance, or empty.
void store_solution(Evaluator& evaluator, const Instance& instance, Numbers values, Numbers node_values);

}  // namespace conifer
