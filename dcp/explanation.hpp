#pragma once

#include <string>

#include <vector>
#include "dcp/analysis.hpp"
#include "dcp/discrete/settings.hpp"

namespace conifer {

/// The tree of each objective and constraint after rewriting, with each node's curvature and range. Long lists are cut.
std::string explain(const Instance& instance, const DiscreteSettings& settings);

/// What is proven of an expression in the model's text, for the first member of its declaration.
struct Judgement {
  Span span;  ///< For a whole constraint or objective, its name.
  std::string text;
};
std::vector<Judgement> judge_expressions(const Instance& instance, const DiscreteSettings& settings);

std::string range_text(Interval range);
std::string_view name_of(Monotonicity monotonicity);

}  // namespace conifer
