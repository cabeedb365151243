#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "conifer/result.hpp"

namespace conifer::api {

/// A point of a running solve, which a callback answers with constraints or with a better point. It lasts for that
/// call. The constraints last for that solve, in whose result they are the members of `_added`.
class CONIFER_API Candidate {
 public:
  struct State;
  explicit Candidate(State& state) : state_(&state) {}

  /// It has values and an objective, and nothing else.
  [[nodiscard]] const Result& point() const;

  /// A constraint in the model's language and names, without a name of its own: `x[1] + x[2] <= 1`, or
  /// `{i in I}: y[i] <= 3`. One that is convex but not linear makes the solve start again, from its incumbent.
  void add(const std::string& constraint);
  /// `lower <= sum of the terms <= upper`, where either side may be infinite.
  void add_linear(const std::vector<VariableTerm>& terms, double lower, double upper);
  /// The same by the positions in `Result::x`.
  void add_row(const std::vector<std::pair<std::size_t, double>>& terms, double lower, double upper);

  /// A point for the search to complete and to try. It passes through the lazy callback like any other.
  void offer(const StartPoint& point);

 private:
  State* state_;
};

}  // namespace conifer::api
