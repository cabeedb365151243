#pragma once

#include <span>
#include <vector>

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/evaluate/number_set.hpp"
#include "frontend/expand/columns.hpp"
#include "frontend/expand/conditions.hpp"
#include "frontend/expand/expressions.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// Turns constraints and objectives into rows over the model's graph, and keeps them in the model.
class Expander {
 public:
  explicit Expander(Evaluator& evaluator);

  /// The row of a member of a constraint or an objective, even a dropped one.
  Row row(Member member);
  /// The expression that a defined variable stands for.
  Ref definition(Member member, Span use) { return expressions_.definition(member, use); }
  /// Does the part of that work which can fail, and which other definitions need.
  void outline(Member member, Span use) { expressions_.outline(member, use); }

  /// The row that keeps a variable in a set.
  Row membership_row(Term variable, const NumberSet& set);
  /// The row of a special ordered set.
  Row special_set_row(Construct kind, std::span<const Term> members);

 private:
  Row expand_row(Entity& entity, Tuple subscripts, const ColumnTerms* column);

  Evaluator& evaluator_;
  Graph& graph_;
  ExpressionExpander expressions_;
  ConditionBuilder conditions_;
  Sum row_;  ///< Kept so that its memory is used again.
};

}  // namespace conifer
