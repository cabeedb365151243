#pragma once

#include <string>

#include "backend/core/solution.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer::test {

/// A small minimisation over any kinds of cones, special ordered sets and big Ms. Its continuous variables need not be
/// bounded, and it may be infeasible or unbounded.
ConicProblem wild_problem(int seed);

/// What a minimisation comes to.
struct Truth {
  Status status = Status::infeasible;  ///< `numerical_trouble` if enumeration cannot tell.
  double value = infinity;
  double reach = 0;  ///< No optimal value is larger than this.
};

/// Tries every assignment of the integers and every window of the sets, and solves the continuous rest.
Truth enumerated_truth(const ConicProblem& problem);

/// The same problem in other units, from another origin, with idle bounds, and in another order.
struct Restated {
  ConicProblem problem;
  double objective_factor = 1;
};
Restated restated(const ConicProblem& plain, const Truth& truth, int seed);

/// How the solution of a restated problem contradicts the truth, or nothing. An unfinished one may not either.
std::string contradiction(const Solution& solution, double objective_factor, const Truth& truth);

}  // namespace conifer::test
