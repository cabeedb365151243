#pragma once

#include "backend/core/budget.hpp"
#include "backend/relaxation/on_off/groups/cone_terms.hpp"
#include "backend/relaxation/on_off/groups/objective_map.hpp"

namespace conifer {

struct OnOffReading {
  OnOffProblem problem;
  std::vector<ConeTerms::Completion> completions;
  ObjectiveMap objective;
};

/// Reads a problem with gathered quadratics as groups. Returns nothing if it has other cones, or if no argument of a
/// term couples many groups with integers: without that, the LP holds the problem's hull in few nonzeros.
std::optional<OnOffReading> read_on_off_problem(const ConicProblem& conic, Budget& budget);

}  // namespace conifer
