#include "frontend/evaluate/suffixes.hpp"

#include <algorithm>
#include <cmath>

#include "frontend/evaluate/builtins.hpp"
#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/member_states.hpp"
#include "frontend/evaluate/selection.hpp"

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

/// Where the last solve that had a member has it.
struct Place {
  Results* results;
  std::size_t index;
};

std::optional<Place> place_in_results(const Model& model, Member member) {
  const Entity& entity = *member.entity;
  for (auto solved = model.problems.results.rbegin(); solved != model.problems.results.rend(); ++solved) {
    const Instance& instance = solved->second->instance();
    for (const Family& family : entity.as<Variable>() != nullptr ? instance.variables : instance.constraints) {
      if (family.span.begin != entity.span.begin) continue;
      const auto position = family.members == entity.members ? static_cast<int>(member.position)
                                                             : family.members->find((*entity.members)[member.position]);
      if (position >= 0) return Place{solved->second.get(), family.first + position};
    }
  }
  return std::nullopt;
}

/// Whether a suffix of a member is one that the last solve should have given, and could not without a point.
bool misses_point(Evaluator& evaluator, Member member, Suffix suffix) {
  const Model& model = evaluator.model();
  const bool is_dual = suffix >= Suffix::dual && suffix <= Suffix::upper_dual;
  if (suffix == Suffix::lower || suffix == Suffix::upper || (suffix > Suffix::status && !is_dual)) return false;
  const Entity& entity = *member.entity;
  if (entity.as<Variable>() != nullptr && !is_dual)
    return member_states(evaluator, *member.entity).get(member.position).is_stale;
  if (model.problems.results.size() < 2) return true;
  const Results& last = *model.problems.results.back().second;
  if (entity.is_objective()) return last.instance().objective_span.begin == entity.span.begin;
  const std::optional<Place> place = place_in_results(model, member);
  return place && place->results == &last;
}

void warn_of_missing_point(Model& model, Span span) {
  model.outcome.has_warned = true;
  model.warn(span,
             "the last solve found no point, so this is no result: the variables read as 0; test `solve_result` first");
}

Value finding(Evaluator& evaluator, Member member, Suffix suffix, Span span) {
  Model& model = evaluator.model();
  Entity& entity = *member.entity;
  if (suffix == Suffix::dual && entity.as<DefinedVariable>() == nullptr) {
    if (const std::optional<double> given = member_states(evaluator, entity).get(member.position).dual)
      return Value(*given);
  }
  if (const std::optional<Place> place = place_in_results(model, member))
    return place->results->find(suffix, entity.as<Variable>() == nullptr, place->index, *model.symbols, span);
  if (suffix == Suffix::basis_status || suffix == Suffix::conflict)
    return model.symbols->intern(suffix == Suffix::conflict ? "non" : "none");
  return Value(0);
}

Value activity(Evaluator& evaluator, Member member) {
  const Entity& entity = *member.entity;
  const char* word = entity.as<DefinedVariable>() != nullptr ? "sub"
                     : !is_held(evaluator, member)           ? "in"
                     : entity.as<Variable>() != nullptr      ? "fix"
                                                             : "drop";
  return evaluator.model().symbols->intern(word);
}

double generic_number(Evaluator& evaluator, Member member) {
  std::size_t before = 0;
  for (const auto& other : evaluator.model().entities()) {
    if (other.get() == member.entity) break;
    if (generic_list_of(*other) && generic_list_of(*other) == generic_list_of(*member.entity))
      before += evaluator.members(*other)->size();
  }
  return static_cast<double>(before + member.position + 1);
}

/// Of a suffix that only variables have.
double own_number(Evaluator& evaluator, Member member, const Formula& formula) {
  Entity& entity = *member.entity;
  const auto* variable = entity.as<Variable>();
  if (variable == nullptr) fail(formula.span, "only variables have this suffix");
  const MemberStates::State state = member_states(evaluator, entity).get(member.position);
  if (formula.suffix != Suffix::start)
    return formula.suffix == Suffix::sos_number ? state.sos_number : state.sos_weight;
  const Evaluator::Frame frame(evaluator, entity, (*entity.members)[member.position]);
  return variable->start ? evaluator.number(*variable->start) : 0;
}

/// A value, a bound or a slack.
double measure(Evaluator& evaluator, Member member, const Formula& formula) {
  const Suffix wanted = formula.suffix;
  const bool is_bound = wanted == Suffix::lower || wanted == Suffix::upper;
  if (member.entity->as<Variable>() != nullptr) {
    const double value = is_bound ? 0 : current_value(evaluator, member);
    if (wanted == Suffix::plain || wanted == Suffix::value) return value;
    const auto [lower, upper] = declared_bounds(evaluator, *member.entity)[member.position];
    return bounded_suffix(wanted, value, lower, upper);
  }
  evaluator.frames().require_room(formula.span);
  const Row row = expanded_row(evaluator, member, formula.span);
  const double value = is_bound ? 0 : current_value(evaluator, row.body);
  // A script that prints log(x) after each of its solves goes on past one without a point.
  if (!std::isfinite(value) && !evaluator.model().outcome.lacks_point)
    fail(formula.span, "this has no finite value at the current values of the variables");
  return bounded_suffix(wanted, std::isfinite(value) ? value : 0, row.lower, row.upper);
}

}  // namespace

Value outcome_value(Model& model, const std::string& name, Suffix suffix) {
  const auto found = model.problems.outcomes.find(name);
  const Model::Outcome outcome = found != model.problems.outcomes.end() ? found->second : Model::Outcome();
  if (suffix == Suffix::result_number) return Value(outcome.number);
  if (suffix == Suffix::exit_code) return Value(outcome.number < 0 ? -1 : 0);
  return model.symbols->intern(suffix == Suffix::result ? outcome.result : outcome.message);
}

std::optional<Value> stored_suffix(Evaluator& evaluator, Member member, std::string_view name) {
  Entity& entity = *member.entity;
  const Tuple subscripts = (*entity.members)[member.position];
  if (entity.as<DefinedVariable>() != nullptr) return std::nullopt;
  const auto& suffixes = member_states(evaluator, entity).suffixes;
  if (const auto own = suffixes.find(name); own != suffixes.end() && own->second.find(subscripts) != nullptr)
    return *own->second.find(subscripts);
  for (const auto& [suffix, value] : entity.suffix_defaults) {
    if (suffix != name) continue;
    const Evaluator::Frame frame(evaluator, entity, subscripts);
    return evaluator.value(value);
  }
  return std::nullopt;
}

bool has_stored_suffix(const Entity& entity, std::string_view name) {
  const MemberStates& states =
      entity.as<Variable>() != nullptr ? entity.as<Variable>()->states : entity.as<Constraint>()->states;
  return states.suffixes.contains(name) ||
         std::ranges::count(entity.suffix_defaults, name, &std::pair<std::string, Formula>::first) > 0;
}

double stored_number(Evaluator& evaluator, Member member, std::string_view name, double otherwise) {
  const std::optional<Value> value = stored_suffix(evaluator, member, name);
  return value ? to_number(*value, *evaluator.model().symbols, member.entity->span) : otherwise;
}

Value suffix_value(Evaluator& evaluator, const Formula& formula) {
  Model& model = evaluator.model();
  const Member member = locate_member(evaluator, formula);
  Entity& entity = *member.entity;
  // As in AMPL and MathProg, the bare name of a constraint is its dual value.
  const bool is_bare_row =
      formula.suffix == Suffix::plain && entity.as<Constraint>() != nullptr && !entity.is_objective();
  const Suffix wanted = is_bare_row ? Suffix::dual : formula.suffix;
  if (model.outcome.lacks_point && !model.outcome.has_warned && misses_point(evaluator, member, wanted))
    warn_of_missing_point(model, formula.span);
  if (is_finding(wanted)) return finding(evaluator, member, wanted, formula.span);
  if (wanted == Suffix::name)
    return model.symbols->intern(evaluator.name_of(entity, (*entity.members)[member.position]));
  if (is_outcome(wanted)) {
    if (!entity.is_objective()) fail(formula.span, "only problems and objectives have this suffix");
    return outcome_value(model, evaluator.name_of(entity, (*entity.members)[member.position]), wanted);
  }
  switch (wanted) {
    case Suffix::activity: return activity(evaluator, member);
    case Suffix::number: return Value(generic_number(evaluator, member));
    case Suffix::stored: return stored_suffix(evaluator, member, model.symbols->text(formula.value)).value_or(Value(0));
    case Suffix::start:
    case Suffix::sos_number:
    case Suffix::sos_weight: return Value(own_number(evaluator, member, formula));
    case Suffix::status:
      if (model.follows_ampl(formula.span, "`.status` is a number here, as in MathProg, and a word in AMPL"))
        return entity.as<DefinedVariable>() != nullptr || is_held(evaluator, member)
                   ? activity(evaluator, member)
                   : finding(evaluator, member, Suffix::basis_status, formula.span);
      return Value(model.after_solve ? measure(evaluator, member, formula) : 0);
    default: return Value(measure(evaluator, member, formula));
  }
}

}  // namespace conifer
