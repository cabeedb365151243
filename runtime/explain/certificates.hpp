#pragma once

#include "backend/core/hooks.hpp"
#include "backend/core/settings.hpp"
#include "runtime/explain/conflict.hpp"

namespace conifer {

// Problems that explain another one. Each is solved as any problem is, within the limits of the context.

/// A row or a bound of a problem for each entry of a vertex of  {y >= 0: y'A = 0, y'b = 1},  where the linear rows and
/// the bounds read A x >= b. Those conflict, and no fewer of them do (Gleeson and Ryan, "Identifying minimally
/// infeasible subsystems of inequalities"). Empty if there is no conflict. Cones and integrality are ignored.
std::vector<Demand> least_linear_conflict(const ConicProblem& problem, const Settings& settings, const Hooks& hooks);

/// Minimises the sum of the violations of the first `soft_rows` rows. The solution's duals are a ray of the problem's
/// dual, with the signs that a minimisation has.
Solution least_violation(ConicProblem problem, std::size_t soft_rows, const Settings& settings, const Hooks& hooks);

/// A direction in which the continuous relaxation improves without end, with few of the first `own_variables`, of which
/// the largest is 1. Empty if none is found.
std::vector<double> sparse_ray(const ConicProblem& problem, std::size_t own_variables, const Settings& settings,
                               const Hooks& hooks);

}  // namespace conifer
