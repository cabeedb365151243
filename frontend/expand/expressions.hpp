#pragma once

#include <deque>
#include <optional>

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/expand/columns.hpp"
#include "frontend/model/graph.hpp"

namespace conifer {

/// Turns formulas in the variables into sums of terms over the model's graph, with the dummies as the evaluator has
/// them bound. What is linear stays in the sum, and anything else becomes a node. The variables must be numbered, and
/// the model must keep its graph for as long as this lives.
class ExpressionExpander {
 public:
  explicit ExpressionExpander(Evaluator& evaluator);

  [[nodiscard]] Evaluator& evaluator() const { return evaluator_; }
  [[nodiscard]] Graph& graph() const { return graph_; }

  /// Adds `scale` times the formula to the sum.
  void add(const Formula& formula, double scale, Sum& sum);
  /// A formula as one node, with coefficient 1.
  Term operand(const Formula& formula);
  /// The expression that a defined variable stands for, which the variable keeps. This numbers new variables itself.
  Ref definition(Member member, Span use) { return add_up(outline(member, use)); }
  /// Expands it as far as the long definitions that it uses. Returns its position in `Model::Expansion::definitions`.
  std::size_t outline(Member member, Span use);

  /// Says what `to_come` stands for from now on; null is no terms.
  void set_to_come(const ColumnTerms* terms) { to_come_ = terms; }

  /// Says which member's row is being expanded, so that its outermost sums are kept with its constraint; null is none.
  void keep_sums(Constraint* constraint, Tuple subscripts) {
    keeper_ = constraint;
    kept_subscripts_ = subscripts;
  }

 private:
  void add_variable(const Formula& formula, double scale, Sum& sum);
  void add_sum(const Formula& formula, double scale, Sum& sum);
  void add_arithmetic(const Formula& formula, double scale, Sum& sum);
  void add_nonlinear(const Formula& formula, double scale, Sum& sum);
  void add_atom(const Formula& formula, double scale, Sum& sum);
  void add_perspective(const Formula& formula, double scale, Sum& sum);
  void add_choice(const Formula& formula, double scale, Sum& sum);

  Ref add_up(std::size_t definition);

  /// Like `operand`, but the multiple of a lone term, or a constant, goes to the coefficient.
  Term factor(const Formula& formula);
  Term multiply(Term left, Term right, Site site);
  /// Expands into a scratch sum, which lasts until the next call.
  Sum& expand(const Formula& formula);

  Evaluator& evaluator_;
  Model& model_;
  Graph& graph_;
  std::deque<Sum> scratch_;  ///< One for each level of nesting, so that their memory is used again.
  std::size_t level_ = 0;
  Model::Expansion::Definition* outlined_ = nullptr;  ///< The innermost that is being made.
  const ColumnTerms* to_come_ = nullptr;
  Constraint* keeper_ = nullptr;
  Tuple kept_subscripts_;
  std::optional<Term> divisor_;  ///< Inside a perspective, what the variables are divided by.
};

/// An error at the first term whose coefficient is not finite.
void require_finite_terms(const Sum& sum, const Model& model);

}  // namespace conifer
