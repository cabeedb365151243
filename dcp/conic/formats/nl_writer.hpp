#pragma once

#include "dcp/conic/formats/problem_file.hpp"

namespace conifer {

/// Writes a text `.nl` file, with any cones but semidefinite ones. The format dictates the order of the variables and
/// of the rows, so their names go to the other two sinks, for the `.col` and the `.row` file.
void write_nl(const ExtendedProblem& problem, const Labels& labels, const TextSink& sink, const TextSink& columns,
              const TextSink& rows);

}  // namespace conifer
