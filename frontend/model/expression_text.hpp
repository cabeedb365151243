#pragma once

#include <string>
#include <unordered_map>

#include "frontend/model/instance.hpp"

namespace conifer {

using Meanings = std::unordered_map<std::size_t, Ref>;

/// Writes expanded expressions in the language, with the names of an instance's variables.
class ExpressionText {
 public:
  /// Past `most_terms`, a sum or a list ends in "...". A variable after the instance's own is written as the expression
  /// that `meanings` has for it.
  ExpressionText(const Instance& instance, const Graph& graph, Functions functions, std::size_t most_terms,
                 const Meanings* meanings = nullptr)
      : instance_(instance), graph_(graph), functions_(functions), most_terms_(most_terms), meanings_(meanings) {}

  [[nodiscard]] std::string of(Ref ref) const { return write(ref, 0); }
  [[nodiscard]] std::string of(const Row& row) const;

 private:
  [[nodiscard]] std::string write(Ref ref, int depth) const;
  [[nodiscard]] std::string sum(Ref ref, int depth) const;
  [[nodiscard]] std::string call(Ref ref, int depth) const;
  [[nodiscard]] std::string operand(Ref ref, int depth) const;
  [[nodiscard]] std::string construct(Ref ref, int depth) const;
  [[nodiscard]] std::string comparison(Ref ref, bool negated, int depth) const;
  [[nodiscard]] std::string joined(Ref ref, std::string_view separator, int depth) const;
  [[nodiscard]] std::string numbers(Numbers values) const;
  [[nodiscard]] Construct construct_of(Ref ref) const;
  [[nodiscard]] Ref meaning_of(Ref ref) const;

  const Instance& instance_;
  const Graph& graph_;
  Functions functions_;
  std::size_t most_terms_;
  const Meanings* meanings_;
};

}  // namespace conifer
