#pragma once

#include "dcp/exchange/nl_envelope.hpp"
#include "runtime/solving/answer.hpp"

namespace conifer {

/// What a `.sol` file says (Gay, "Hooking Your Solver to AMPL").
struct AmplSolution {
  static constexpr int failure = 500;

  std::string message;
  int code = failure;  ///< AMPL's `solve_result_num`.
  std::vector<double> values = {};
  std::vector<double> duals = {};  ///< Those past the algebraic constraints are left out.
  std::vector<double> reduced_costs = {};
  std::optional<double> bound = {};
};

/// 0 is solved, 200 infeasible, 300 unbounded, from 400 a limit with a point and from 470 without, and 550 trouble.
int ampl_result_code(const Solution& solution);

void write_ampl_solution(const AmplSolution& solution, const NlEnvelope& envelope, const TextSink& sink);

}  // namespace conifer
