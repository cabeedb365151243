#include "frontend/evaluate/suffixes.hpp"

#include <algorithm>
#include <cmath>

#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/member_states.hpp"

namespace conifer {
namespace {

/// MathProg's basis status, read off the value: 1 between the bounds, 2 at the lower, 3 at the upper, 5 fixed.
double status_code(double value, double lower, double upper) {
  const auto at = [&](double bound) { return std::abs(value - bound) <= 1e-9 * std::max(1.0, std::abs(value)); };
  return lower == upper ? 5 : at(lower) ? 2 : at(upper) ? 3 : 1;
}

double bounded_suffix(Suffix suffix, double value, double lower, double upper) {
  switch (suffix) {
    case Suffix::lower: return lower;
    case Suffix::upper: return upper;
    case Suffix::lower_slack: return value - lower;
    case Suffix::upper_slack: return upper - value;
    case Suffix::slack: return std::min(value - lower, upper - value);
    case Suffix::status: return status_code(value, lower, upper);
    default: return value;
  }
}

/// Whether a suffix of a member is one that only a solve with a point gives.
bool needs_point(Evaluator& evaluator, Member member, Suffix suffix) {
  if (suffix == Suffix::lower || suffix == Suffix::upper || suffix == Suffix::sos_number ||
      suffix == Suffix::sos_weight)
    return false;
  return member.entity->as<Variable>() == nullptr || suffix == Suffix::dual ||
         member_states(evaluator, *member.entity).get(member.position).is_stale;
}

void warn_of_missing_point(Model& model, Span span) {
  model.outcome.has_warned = true;
  model.warn(span,
             "the last solve found no point, so this is no result: the variables read as 0; test `solve_result` first");
}

}  // namespace

Value suffix_value(Evaluator& evaluator, const Formula& formula) {
  Model& model = evaluator.model();
  const Member member = locate_member(evaluator, formula);
  Entity& entity = *member.entity;
  const Suffix wanted = formula.suffix;
  if (wanted == Suffix::name)
    return model.symbols->intern(evaluator.name_of(entity, (*entity.members)[member.position]));
  const bool lacks_point = model.outcome.lacks_point;
  if (lacks_point && !model.outcome.has_warned && needs_point(evaluator, member, wanted))
    warn_of_missing_point(model, formula.span);
  const bool is_row = entity.as<Constraint>() != nullptr;
  // As in AMPL and MathProg, the bare name of a constraint is its dual value.
  if (wanted == Suffix::dual || (wanted == Suffix::plain && is_row && !entity.is_objective())) {
    return Value(entity.as<DefinedVariable>() != nullptr ? 0
                                                         : member_states(evaluator, entity).get(member.position).dual);
  }
  if (wanted == Suffix::sos_number || wanted == Suffix::sos_weight) {
    if (entity.as<Variable>() == nullptr) fail(formula.span, "only variables have this suffix");
    const MemberStates::State state = member_states(evaluator, entity).get(member.position);
    return Value(wanted == Suffix::sos_number ? state.sos_number : state.sos_weight);
  }
  if (wanted == Suffix::status && !model.after_solve) return Value(0);
  if (entity.as<Variable>() != nullptr) {
    const double value = wanted == Suffix::lower || wanted == Suffix::upper ? 0 : current_value(evaluator, member);
    if (wanted == Suffix::plain || wanted == Suffix::value) return Value(value);
    const auto [lower, upper] = declared_bounds(evaluator, entity)[member.position];
    return Value(bounded_suffix(wanted, value, lower, upper));
  }
  evaluator.frames().require_room(formula.span);
  const Row row = expanded_row(evaluator, member, formula.span);
  const double value = wanted == Suffix::lower || wanted == Suffix::upper ? 0 : current_value(evaluator, row.body);
  // A script that prints log(x) after each of its solves goes on past one without a point.
  if (!std::isfinite(value) && !lacks_point)
    fail(formula.span, "this has no finite value at the current values of the variables");
  return Value(bounded_suffix(wanted, std::isfinite(value) ? value : 0, row.lower, row.upper));
}

}  // namespace conifer
