#pragma once

#include <vector>

#include "runtime/solving/answer.hpp"

namespace conifer {

/// For an answer with a point, of a model or of a file that names its rows: how the objective changes with one unit
/// more of each row's bound. If there are integers, this takes one more solve. Empty if the solver finds none.
std::vector<double> duals_with_integers_fixed(const Answer& answer, const SolveContext& context);

/// For an answer to a problem file: the optimal multipliers of the file's own rows, in the dual cones whatever the
/// sense. Empty if the solver gave none, as for a problem with integers.
std::vector<double> conic_duals(const Answer& answer);

/// The same for a ray of the dual, which proves the continuous relaxation infeasible. This takes one more solve.
std::vector<double> infeasibility_certificate(const ProblemFile& file, const Settings& settings);

}  // namespace conifer
