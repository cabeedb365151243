#pragma once

#include "backend/relaxation/on_off/groups/grouping.hpp"

namespace conifer {

/// Writes the segments of the groups of an `OnOffProblem`, whose slots and rows are complete. `lower` and `upper` hold
/// at every point of the conic problem. With `keeps_signs`, no lead that a binary may switch changes its sign within a
/// segment. Returns false if the edges of some group cannot be trusted to describe it.
bool add_segments(const ConicProblem& conic, const Grouping& grouping, Point lower, Point upper, bool keeps_signs,
                  OnOffProblem& problem);

}  // namespace conifer
