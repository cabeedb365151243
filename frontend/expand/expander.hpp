#pragma once

#include <deque>
#include <vector>

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/evaluate/number_set.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// Turns constraints and objectives into rows over the model's graph, and keeps them in the model.
class Expander {
 public:
  explicit Expander(Evaluator& evaluator);

  /// Gives the members of each new variable their columns.
  void number_variables();
  /// The rows of a constraint or an objective. A dropped member is not expanded, and has no bounds.
  const std::vector<Row>& rows(Entity& entity);
  /// One row, even a dropped one.
  Row row(Member member);
  /// The expression that a defined variable stands for.
  Ref definition(Member member, Span use);

  /// The row that keeps a variable in a set.
  Row membership_row(Term variable, const NumberSet& set);
  /// The row of a special ordered set.
  Row special_set_row(Construct kind, std::span<const Term> members);

 private:
  using Column = std::vector<Term>;

  /// Adds `scale` times the formula to the sum.
  void add(const Formula& formula, double scale, Sum& sum);
  void add_arithmetic(const Formula& formula, double scale, Sum& sum);
  void add_nonlinear(const Formula& formula, double scale, Sum& sum);
  void add_atom(const Formula& formula, double scale, Sum& sum);
  void add_perspective(const Formula& formula, double scale, Sum& sum);
  [[nodiscard]] bool is_same(Ref a, Ref b) const;
  void add_variable(const Formula& formula, double scale, Sum& sum);

  /// A formula as one node, with coefficient 1.
  Term operand(const Formula& formula);
  /// The same, but the multiple of a lone term, or a constant, goes to the coefficient.
  Term factor(const Formula& formula);
  Term multiply(Term left, Term right, Site site);
  /// Expands into a scratch sum, which lasts until the next call.
  Sum& expand(const Formula& formula);

  // expander_logic.cpp. These give a condition, or the constant 0 or 1.
  Term condition(const Formula& formula);
  Term logic(const Formula& formula);
  Term comparison(syntax::Op relation, const Formula& left, const Formula& right, Site site);
  Term chain(const Formula& formula);
  Term between(Term body, double lower, double upper);
  Term membership(Term body, const NumberSet& set);
  Term implication(const Formula& formula);
  Term junction(const Formula& formula, Construct kind);
  Term joined(Construct kind, std::span<const Term> parts, Site site);
  Term negated(Term condition);
  Term construct(Construct kind, std::span<const Term> operands, Site site, Numbers parameters = {});
  Term truth_value(bool value, Site site) { return {graph_.constant(value ? 1 : 0), site}; }
  [[nodiscard]] std::optional<bool> known(Term condition) const;
  [[nodiscard]] bool is(Ref ref, Construct kind) const;
  void add_choice(const Formula& formula, double scale, Sum& sum);

  /// A bound on a sum as a bound on its terms alone.
  static double side_of(const Sum& body, double bound);
  Row expand_row(Entity& entity, Tuple subscripts, const Column* column);
  std::vector<Column> column_entries(Entity& entity);

  Evaluator& evaluator_;
  Model& model_;
  Graph& graph_;
  std::deque<Sum> scratch_;  ///< One for each level of nesting, so that their memory is used again.
  std::size_t level_ = 0;
  Sum row_;
  const Column* to_come_ = nullptr;
  std::optional<Term> divisor_;  ///< Inside a perspective, what the variables are divided by.
};

}  // namespace conifer
