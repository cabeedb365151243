#pragma once

#include <vector>

#include "runtime/solving/answer.hpp"

namespace conifer {

/// Completes the reduced costs of fixed variables. At a kink only the solver knows the slope, so there the duals come
/// from a second solve in which they stay variables, if the model is convex that way too.
void price_fixed_variables(const Instance& instance, const SolveContext& context, Solution& solution);

/// For an answer with a point: the continuous problem that is left once its discrete choices are made.
ConicProblem with_integers_fixed(const Answer& answer, bool were_relaxed);

/// The answer's own solution if it has duals, and otherwise that of this problem.
Solution solution_with_duals(const Answer& answer, const SolveContext& context);

/// For an answer with a point, of a model or of a file that names its rows: how the objective changes with one unit
/// more of each row's bound. If there are integers, this takes one more solve. Empty if the solver finds none.
std::vector<double> duals_with_integers_fixed(const Answer& answer, const SolveContext& context);

/// For an answer to a problem file: the optimal multipliers of the file's own rows, in the dual cones whatever the
/// sense. Empty if the solver gave none, as for a problem with integers.
std::vector<double> conic_duals(const Answer& answer);

/// The same for a ray of the dual, which proves the continuous relaxation infeasible. This takes one more solve.
std::vector<double> infeasibility_certificate(const ProblemFile& file, const Settings& settings);

}  // namespace conifer
