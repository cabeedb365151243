#pragma once

#include <vector>

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

/// A set of numbers as ascending intervals with gaps between them. A single number is an interval too.
struct NumberSet {
  std::vector<std::pair<double, double>> intervals;
  bool integer = false;  ///< Only the whole numbers of the intervals belong to it.
};

/// Evaluates a union of intervals and finite sets. With `may_be_integer`, a set of whole numbers is given by its runs.
NumberSet number_set(Evaluator& evaluator, const Formula& set, bool may_be_integer);

}  // namespace conifer
