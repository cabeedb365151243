#pragma once

#include <string>

#include "frontend/instance.hpp"

namespace conifer {

/// Writes expanded expressions in the language, with the names of an instance's variables.
class ExpressionText {
 public:
  /// Past `most_terms`, a sum or a list ends in "...".
  ExpressionText(const Instance& instance, const Graph& graph, Functions functions, std::size_t most_terms)
      : instance_(instance), graph_(graph), functions_(functions), most_terms_(most_terms) {}

  [[nodiscard]] std::string of(Ref ref) const { return write(ref, 0); }
  [[nodiscard]] std::string of(const Row& row) const;

 private:
  [[nodiscard]] std::string write(Ref ref, int depth) const;
  [[nodiscard]] std::string sum(Ref ref, int depth) const;
  [[nodiscard]] std::string call(Ref ref, int depth) const;
  [[nodiscard]] std::string operand(Ref ref, int depth) const;

  const Instance& instance_;
  const Graph& graph_;
  Functions functions_;
  std::size_t most_terms_;
};

}  // namespace conifer
