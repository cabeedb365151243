#pragma once

#include "runtime/solving/answer.hpp"

namespace conifer {

/// The basis of an earlier answer, for a model that may have gained or lost members since. Each variable and constraint
/// keeps its status by its name and subscripts. A new variable is at its bound, and a new constraint is basic, so that
/// a new column leaves the basis primal feasible, and a new cut dual feasible.
Basis carried_basis(const Answer& earlier, const SolvedModel& model);

}  // namespace conifer
