#pragma once

#include <vector>

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

/// These evaluate and check the data of a piecewise linear function, and lay it out as its `Construct` describes.
std::vector<double> slopes_parameters(Evaluator& evaluator, const Formula& call);
std::vector<double> table_parameters(Evaluator& evaluator, const Formula& call);

}  // namespace conifer
