#pragma once

#include "frontend/expand/expander.hpp"

namespace conifer {

/// Gives an instance the objective of the current problem: the chosen one, or else the first that is not dropped. If
/// any that is not dropped has an `.objpriority` or an `.objweight`, it gets them all, as stages.
void add_objectives(Instance& instance, Evaluator& evaluator, Expander& expander);

}  // namespace conifer
