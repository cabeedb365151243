#pragma once

#include <string>

#include "dcp/conic/formats/problem_file.hpp"

/// The Conic Benchmark Format (Friberg, "CBLIB 2014: a benchmark library for conic mixed-integer and continuous
/// optimization").
namespace conifer {

/// Reads a plain or gzipped file. Throws a `FileError` at the first fault. Memory grows with what the file holds,
/// not with the counts that it states.
ProblemFile read_cbf(const std::string& path);

/// Writes a problem with its variables in their order, in the lowest version that holds it. Every number reads back
/// exactly. Labels become comments.
void write_cbf(const ConicProblem& problem, const Labels& labels, const TextSink& sink);

}  // namespace conifer
