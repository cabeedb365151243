#pragma once

#include <gtest/gtest.h>

#include <vector>

#include "backend/core/settings.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer::test {

/// The optimum of a minimisation. There is no point if it is infeasible.
struct Enumerated {
  double value = infinity;
  std::vector<double> x;
};

/// Tries every assignment of the integers, which must be bounded, and every window of the special sets, whose members
/// must be continuous and start at 0. What is left of each is a continuous problem, so no part of the search, the
/// strengthening or the integer presolve takes part.
Enumerated enumerate(const ConicProblem& problem);

/// Whether a solve that follows the enumerated point proves its value, or infeasibility, with each LP engine.
::testing::AssertionResult agrees(const ConicProblem& problem, Settings settings, const Enumerated& expected);

}  // namespace conifer::test
