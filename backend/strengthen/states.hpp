#pragma once

#include "backend/presolve/workspace.hpp"

namespace conifer {

/// Replaces each state by its equation, and its bounds by a row. A state is a continuous variable that no integer
/// switches, and that an equation gives in terms of switched variables and earlier states: an exposure to a factor, a
/// residual, or the position of a controlled system. That leaves fewer variables in denser rows and cones.
void eliminate_states(Workspace& work);

}  // namespace conifer
