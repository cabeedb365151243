#pragma once

#include <optional>
#include <vector>

#include "dcp/analysis.hpp"

namespace conifer {

/// Two points whose segment shows that something is not convex.
struct Counterexample {
  std::vector<std::size_t> variables;
  std::vector<double> first;
  std::vector<double> second;
};

/// Samples segments within the variables' ranges, with a fixed seed and a bounded effort. For an objective, it looks
/// for one on which the function curves the wrong way. For a row, it looks for two points that meet the row with one
/// between them that does not. Finding none proves nothing.
std::optional<Counterexample> find_counterexample(const Graph& graph, const Row& row, bool is_objective,
                                                  Analysis& analysis);

}  // namespace conifer
