#pragma once

#include "backend/domain/domain.hpp"

namespace conifer {

/// Keeps the proof that closed a node as a row over the integers, if it can be made short (Witzig, Berthold and Heinz,
/// "Experiments with conflict analysis in mixed integer programming").
///
/// The proof says that the sum of reduced cost * (x - the node's bound) is at most -excess at every wanted point. Terms
/// are dropped by putting in their global bounds, those that cost the least of the excess first.
void learn_conflict(Point reduced_costs, double excess, std::span<const int> integers, const Domain& global,
                    Domain& node);

}  // namespace conifer
