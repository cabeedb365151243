#pragma once

#include "backend/core/budget.hpp"
#include "backend/presolve/linear/editable_lp.hpp"

namespace conifer {

/// Equations whose left sides are combinations of those of the others. Without them a basis needs no fixed slack, and
/// the Newton system of the interior-point method has full rank. The right sides are not looked at: one that disagrees
/// leaves a violated row with an empty tableau row in the LP as given, which is the proof of infeasibility.
///
/// The search is given up after about so many operations, or when the budget ends, with what it has found by then.
std::vector<int> dependent_equations(EditableLp& lp, double allowed_operations, const Budget& budget);

}  // namespace conifer
