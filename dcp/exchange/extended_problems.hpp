#pragma once

#include "dcp/conic/formats/problem_file.hpp"
#include "dcp/exchange/file_model.hpp"

/// Between instances and the problems of MPS and LP files.
namespace conifer {

/// The lines that messages may point at are added to `sources`, under the file's name.
FileModel model_of(const ProblemFile& file, const std::string& path, Sources& sources);

/// The instance with its quadratics as they are, if it has nothing else that is not linear. The square of a sum gets a
/// variable for that sum, so it stays sparse and exactly convex.
std::optional<ExtendedProblem> as_quadratic_problem(const Instance& instance);

}  // namespace conifer
