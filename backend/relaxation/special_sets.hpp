#pragma once

#include <array>
#include <optional>
#include <vector>

#include "backend/domain/domain.hpp"
#include "backend/relaxation/relaxation.hpp"

/// Branching on special ordered sets (Beale and Tomlin): one child puts the end of a set to 0, the other its start.
namespace conifer {

/// The changes of each child. The first is the one that keeps more of the point.
using SetSplit = std::array<std::vector<BoundChange>, 2>;

/// Splits the set that the point violates most, if one is violated by more than the tolerance.
std::optional<SetSplit> split_violated_set(const ConicProblem& problem, const Domain& domain, Point x,
                                           double tolerance);
/// Splits any set that the domain does not yet satisfy.
std::optional<SetSplit> split_open_set(const ConicProblem& problem, const Domain& domain);

/// Gives the relaxation what branching has decided: the bounds of the integers, and the members of sets that are 0.
void pass_decisions(const ConicProblem& problem, std::span<const int> integers, const Domain& domain,
                    Relaxation& relaxation);
/// The problem with those members at 0.
ConicProblem with_decided_sets(ConicProblem problem, const Domain& domain);

}  // namespace conifer
