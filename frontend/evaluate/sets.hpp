#pragma once

#include "frontend/evaluate/evaluator.hpp"

namespace conifer {

// Formulas whose values are sets, and the functions of ordered sets.

/// The numbers first + k·step, for k from 0 to below `size`.
struct RangeSteps {
  double first;
  double step;
  double size;  ///< A whole number, which may be too large for an integer.

  [[nodiscard]] Value at(std::size_t k) const { return Value(first + static_cast<double>(k) * step); }
};

/// The steps of `a..b by c`, without listing them.
RangeSteps range_steps(Evaluator& evaluator, const Formula& formula);

/// The members of a set. One that does not depend on the dummies around it is built once, and kept in the model.
SetHandle set_value(Evaluator& evaluator, const Formula& formula);

/// Tests membership without building the set, where its form allows.
bool set_contains(Evaluator& evaluator, const Formula& set, Tuple tuple);

/// The value of `ord`, `member`, `first`, `last`, `next`, `prev` and their variants.
Value ordered_function_value(Evaluator& evaluator, const Formula& formula);

/// An error at `span` if a set would have more members than the limit.
void limit_members(double size, Span span, double limit = limits::members);
/// The same for a set that is being built, whose final size is not known.
void limit_growth(const Set& set, Span span);

}  // namespace conifer
