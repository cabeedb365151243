#include "frontend/expand/expander.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "frontend/evaluate/suffixes.hpp"

namespace conifer {

Expander::Expander(Evaluator& evaluator)
    : evaluator_(evaluator),
      graph_(*evaluator.model().expansion.graph),
      expressions_(evaluator),
      conditions_(graph_, evaluator.model().functions) {}

Row Expander::expand_row(Entity& entity, Tuple subscripts, const ColumnTerms* column) {
  const Constraint& constraint = *entity.as<Constraint>();
  const Evaluator::Frame frame(evaluator_, entity, subscripts);
  try {
    expressions_.set_to_come(column);
    row_.clear();
    if (constraint.left) expressions_.add(*constraint.left, 1, row_);
    if (constraint.right) expressions_.add(*constraint.right, -1, row_);
    if (column != nullptr && !constraint.has_to_come)
      row_.terms.insert(row_.terms.end(), column->begin(), column->end());
    row_.normalize();
    require_finite_terms(row_, evaluator_.model());
    if (entity.is_objective()) {
      if (!std::isfinite(row_.offset)) fail(entity.span, "the constant of this objective is not finite");
      return {graph_.unshared_sum(row_.terms, row_.offset), -HUGE_VAL, HUGE_VAL};
    }
    const double lower = constraint.lower ? side_of(row_, evaluator_.number(*constraint.lower)) : -HUGE_VAL;
    const double upper = constraint.upper ? side_of(row_, evaluator_.number(*constraint.upper)) : HUGE_VAL;
    if (!(lower < HUGE_VAL && upper > -HUGE_VAL))
      fail(entity.span, "this constraint asks for an infinite value, and from 1e20 a side is infinite");
    return {graph_.unshared_sum(row_.terms, 0), lower, upper};
  } catch (InputError& error) {
    if (entity.domain) error.add_note("in " + evaluator_.name_of(entity, subscripts));
    throw;
  }
}

const std::vector<Row>& Expander::rows(Entity& entity) {
  Constraint& constraint = *entity.as<Constraint>();
  if (constraint.rows) return *constraint.rows;
  number_variables(evaluator_);
  const MemberStates& states = evaluator_.states(entity);
  const std::vector<ColumnTerms> columns = column_entries(evaluator_, entity);
  std::vector<Row> result(states.members->size(), Row{Ref(), -HUGE_VAL, HUGE_VAL});
  for (std::size_t k = 0; k < result.size(); ++k) {
    if (!states.get(k).held)
      result[k] = expand_row(entity, (*states.members)[k], columns.empty() ? nullptr : &columns[k]);
  }
  return constraint.rows.emplace(std::move(result));
}

Row Expander::row(Member member) {
  Entity& entity = *member.entity;
  const Row kept = rows(entity)[member.position];
  if (!evaluator_.states(entity).get(member.position).held) return kept;
  const std::vector<ColumnTerms> columns = column_entries(evaluator_, entity);
  return expand_row(entity, (*entity.members)[member.position], columns.empty() ? nullptr : &columns[member.position]);
}

Row Expander::membership_row(Term variable, const NumberSet& set) {
  return {graph_.unshared_sum(std::array{conditions_.membership(variable, set)}, 0), 1, HUGE_VAL};
}

Row Expander::special_set_row(Construct kind, std::span<const Term> members) {
  return {graph_.unshared_sum(std::array{conditions_.construct(kind, members, members[0].site)}, 0), 1, HUGE_VAL};
}

Row expanded_row(Evaluator& evaluator, Member member, Span use) {
  Expander expander(evaluator);
  if (member.entity->as<Constraint>() != nullptr) return expander.row(member);
  return {expander.definition(member, use), -HUGE_VAL, HUGE_VAL};
}

}  // namespace conifer
