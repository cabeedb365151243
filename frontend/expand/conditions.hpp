#pragma once

#include <optional>
#include <span>

#include "frontend/evaluate/number_set.hpp"
#include "frontend/model/function.hpp"
#include "frontend/model/graph.hpp"

namespace conifer {

/// Builds conditions as nodes of a graph. A condition that is decided is the constant 0 or 1, and conditions that are
/// equal share a node.
class ConditionBuilder {
 public:
  ConditionBuilder(Graph& graph, Functions functions) : graph_(graph), functions_(functions) {}

  Term truth_value(bool value, Site site) { return {graph_.constant(value ? 1 : 0), site}; }
  Term negated(Term condition);
  /// `Construct::all` or `Construct::any` of conditions that are not decided.
  Term joined(Construct kind, std::span<const Term> parts, Site site);
  /// The same, of any conditions.
  Term junction(Construct kind, std::span<const Term> parts, Site site);
  /// lower <= body <= upper.
  Term between(Term body, double lower, double upper);
  Term membership(Term body, const NumberSet& set);
  /// A call of a construct as it is given, with nothing simplified.
  Term construct(Construct kind, std::span<const Term> operands, Site site, Numbers parameters = {});

  /// The truth of a condition that is decided.
  [[nodiscard]] std::optional<bool> known(Term condition) const;
  [[nodiscard]] bool is(Ref ref, Construct kind) const;

 private:
  Graph& graph_;
  Functions functions_;
};

/// A bound on a sum as a bound on its terms alone.
double side_of(const Sum& body, double bound);

}  // namespace conifer
