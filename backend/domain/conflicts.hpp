#pragma once

#include "backend/domain/domain.hpp"

namespace conifer {

/// Keeps the proof that closed a node as a row over the integers, if it can be made short (Witzig, Berthold and Heinz,
/// "Experiments with conflict analysis in mixed integer programming").
///
/// With the reduced costs d, and for each variable the bound b at the node that the sign of d selects, the proof says
/// that every wanted point has
///
///     sum d_j (x_j - b_j) <= -excess.
///
/// No point of the node has that, since there each term is at least 0. Anywhere else a term is at least d_j (g_j -
/// b_j), for the global bound g. So it can be dropped at the loss of d_j (b_j - g_j) from the excess, and the row still
/// rules out the node while some excess is left. The terms that lose the least are dropped first. Continuous variables
/// are left out at no loss, since the relaxation has their global bounds.
void learn_conflict(Point reduced_costs, double excess, std::span<const int> integers, const Domain& global,
                    Domain& node);

}  // namespace conifer
