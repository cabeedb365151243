#pragma once

#include "dcp/conic/formats/problem_file.hpp"

/// The sparse format of SDPA: minimise c·x such that x_1 F_1 + ... + x_m F_m - F_0 is positive semidefinite, where the
/// matrices share a pattern of blocks. Integers are listed in the comment `*INTEGER`, as SCIP-SDP does.
namespace conifer {

/// Throws a `FileError` at the first fault.
ProblemFile read_sdpa(const std::string& path);

/// Takes a minimisation whose cones are semidefinite or of second order.
void write_sdpa(const ConicProblem& problem, const TextSink& sink);

}  // namespace conifer
