#pragma once

#include "dcp/conic/formats/problem_file.hpp"

/// MPS and CPLEX LP files, with their extensions. GLPK's readers are not used: they know none of those, nor `OBJSENSE`,
/// nor a constant in the objective.
namespace conifer {

/// Reads free MPS, or fixed MPS if only that makes sense of the file. Throws a `FileError`.
ProblemFile read_mps(const std::string& path);
ProblemFile read_lp(const std::string& path);

/// These take second-order cones only. Solvers disagree on a constant in the objective, so in both formats it is the
/// cost of a variable fixed at 1.
void write_mps(const ExtendedProblem& problem, const Labels& labels, const TextSink& sink);
void write_lp(const ExtendedProblem& problem, const Labels& labels, const TextSink& sink);

/// Whether a word, in any case, has a meaning of its own in an LP file.
bool is_lp_keyword(std::string_view word);

}  // namespace conifer
