#include "frontend/expand/expander.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "frontend/evaluate/suffixes.hpp"
#include "frontend/model/rollback.hpp"

namespace conifer {

Expander::Expander(Evaluator& evaluator)
    : evaluator_(evaluator),
      graph_(*evaluator.model().expansion.graph),
      expressions_(evaluator),
      conditions_(graph_, evaluator.model().functions) {}

Row Expander::expand_row(Entity& entity, Tuple subscripts, const ColumnTerms* column) {
  Constraint& constraint = *entity.as<Constraint>();
  const Evaluator::Frame frame(evaluator_, entity, subscripts);
  try {
    expressions_.set_to_come(column);
    expressions_.keep_sums(evaluator_.model().has_solved() ? &constraint : nullptr, subscripts);
    const Rollback done([&] { expressions_.keep_sums(nullptr, {}); });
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

Row Expander::row(Member member) {
  Entity& entity = *member.entity;
  Constraint& constraint = *entity.as<Constraint>();
  if (constraint.rows.empty()) {
    number_variables(evaluator_);
    constraint.columns = column_entries(evaluator_, entity);
    constraint.rows.resize(evaluator_.members(entity)->size());
  }
  if (!constraint.rows[member.position]) {
    const ColumnTerms* column = constraint.columns.empty() ? nullptr : &constraint.columns[member.position];
    constraint.rows[member.position] = expand_row(entity, (*entity.members)[member.position], column);
    if (column != nullptr) constraint.columns[member.position] = {};
  }
  return constraint.rows[member.position].value();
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
