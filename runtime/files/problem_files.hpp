#pragma once

#include <string>

#include "dcp/conic/formats/problem_file.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// Whether a file's name says that it holds a compiled problem, not a model.
bool is_problem_file(const std::string& path);
ProblemFile read_problem_file(const std::string& path);

/// Writes a problem in the format that the file's name asks for. The path `-` is `out`, in CBF.
void write_problem_file(const ConicProblem& problem, const Labels& labels, const std::string& path, const TextSink& out,
                        Span request = {});

/// The names of an instance's own variables and rows.
Labels labels_of(const Instance& instance);

}  // namespace conifer
