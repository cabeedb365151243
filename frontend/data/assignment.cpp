#include "frontend/data/assignment.hpp"

#include <cmath>
#include <utility>

#include "frontend/data/data_loader.hpp"
#include "frontend/evaluate/conformance.hpp"
#include "frontend/evaluate/sets.hpp"
#include "frontend/resolve/checks.hpp"

namespace conifer {
namespace {

using Kind = syntax::Change::Kind;
using Code = Formula::Code;

void check_target(Kind kind, const Formula& target) {
  const Entity* entity = target.entity;
  const bool is_member = target.code == Code::suffix && target.suffix != Suffix::name;
  const bool is_variable = is_member && (entity == nullptr ? target.index == 0 : entity->as<Variable>() != nullptr);
  const bool is_row = is_member && (entity == nullptr ? target.index == 1 : entity->as<Constraint>() != nullptr);
  const bool is_settable = target.suffix == Suffix::dual ||
                           (is_variable && (target.suffix == Suffix::value || target.suffix >= Suffix::sos_number));
  if (is_member && target.suffix != Suffix::plain && !(kind == Kind::let && is_settable)) {
    fail(target.span, "this suffix is computed, and cannot be set");
  }
  if ((kind == Kind::fix || kind == Kind::unfix) && !is_variable) fail(target.span, "only a variable can be fixed");
  if ((kind == Kind::drop || kind == Kind::restore) && !is_row)
    fail(target.span, "only a constraint or an objective can be dropped");
  if (kind == Kind::objective && (entity == nullptr || !entity->is_objective()))
    fail(target.span, "this is not an objective");
  if (kind != Kind::let || is_variable || is_row) return;
  if (target.code != Code::set && target.code != Code::parameter)
    fail(target.span, "`let` sets a parameter, a set or a variable");
  if (target.code == Code::set ? entity->as<SetEntity>()->definition : entity->as<Parameter>()->definition) {
    throw InputError(Diagnostic{
        target.span,
        fmt::format("`{}` is computed by the model; to change it, declare it with `default` in place of `:=`",
                    entity->name),
        {{"it is declared here", entity->span}}});
  }
}

template <typename Entities, typename T>
void assign_data(Evaluator& evaluator, const Assignment& assignment, T (Evaluator::*evaluate)(const Formula&)) {
  const Formula& target = assignment.targets[0].reference;
  const Formula& value = assignment.value.value();
  Entity& entity = *target.entity;
  TupleMap<T> values;
  evaluator.for_each(assignment.domain, [&] {
    const TupleBuffer subscripts = evaluator.operands(target);
    T admitted = admit_data(evaluator, entity, subscripts.tuple(), (evaluator.*evaluate)(value), target.span);
    values[subscripts.tuple()] = std::move(admitted);
  });
  for (std::size_t k = 0; k < values.size(); ++k)
    entity.as<Entities>()->given[values.key(k)] = {values.item(k), target.span, Given<T>::State::valid};
  evaluator.model().data_changed(entity);
}

/// Does `let S := S union T` in the time of T, if that is the statement. Scripts build sets so, a member at a time.
bool extend_set(Evaluator& evaluator, const Assignment& assignment) {
  const Formula& target = assignment.targets[0].reference;
  const Formula& value = assignment.value.value();
  Entity& entity = *target.entity;
  SetEntity& declared = *entity.as<SetEntity>();
  if (assignment.domain || declared.order || value.code != Code::set_operation || value.indexing ||
      value.op != syntax::Op::set_union || value.operands[0].code != Code::set || value.operands[0].entity != &entity)
    return false;
  const TupleBuffer subscripts = evaluator.operands(target);
  Given<SetHandle>* given = declared.given.find(subscripts.tuple());
  if (given == nullptr || evaluator.set(value.operands[0]) != given->value ||
      given->state != Given<SetHandle>::State::valid || std::cmp_not_equal(given->value->dimension(), value.dimension))
    return false;
  const SetHandle more =
      admit_data(evaluator, entity, subscripts.tuple(), evaluator.set(value.operands[1]), target.span);
  limit_members(static_cast<double>(given->value->size() + more->size()), value.span);
  // Whoever else holds the set keeps it as it was.
  const std::shared_ptr<Set> grown =
      given->value.use_count() == 1 ? std::const_pointer_cast<Set>(given->value) : std::make_shared<Set>(*given->value);
  for (std::size_t k = 0; k < more->size(); ++k) grown->insert((*more)[k]);
  *given = {grown, target.span, Given<SetHandle>::State::valid};
  evaluator.model().data_changed(entity);
  return true;
}

struct Edit {
  Member member;
  Suffix suffix = Suffix::plain;
  std::optional<double> value;
};

void apply(Evaluator& evaluator, Kind kind, const Edit& edit) {
  Model& model = evaluator.model();
  Entity& entity = *edit.member.entity;
  MemberStates::State& state = evaluator.states(entity).edit(edit.member.position);
  if (edit.value) {
    switch (edit.suffix) {
      case Suffix::dual: state.dual = *edit.value; break;
      case Suffix::sos_number: state.sos_number = *edit.value; break;
      case Suffix::sos_weight: state.sos_weight = *edit.value; break;
      default: state.value = edit.value; state.is_stale = false;
    }
  }
  if (kind == Kind::let) return;
  const bool held = kind == Kind::fix || kind == Kind::drop;
  if (auto* constraint = entity.as<Constraint>(); constraint != nullptr && held != state.held)
    model.forget_rows(*constraint);
  state.held = held;
  if (kind != Kind::objective) return;
  const Tuple subscripts = (*entity.members)[edit.member.position];
  model.chosen_objective = {&entity, {subscripts.begin(), subscripts.end()}};
}

}  // namespace

Assignment resolve_assignment(Resolver& resolver, const syntax::Change& change) {
  Assignment assignment;
  assignment.kind = change.kind;
  if (change.domain) assignment.domain = resolver.open(*change.domain);
  for (const syntax::Expr& expr : change.targets) {
    Assignment::Target& target = assignment.targets.emplace_back();
    Entity* whole = change.kind == Kind::let || change.kind == Kind::objective ? nullptr : resolver.whole_entity(expr);
    if (whole != nullptr) target.members = resolver.open_over(resolver.members_of(*whole, expr.span), expr.span);
    target.reference = target.members ? resolver.at(expr, *target.members) : resolver.any(expr);
    if (target.members) resolver.close(*target.members);
    check_target(change.kind, target.reference);
  }
  if (const Formula& first = assignment.targets[0].reference; change.value && first.code == Code::set) {
    assignment.value = resolver.set(*change.value);
    common_dimension(first.dimension, assignment.value->dimension, change.value->span);
  } else if (change.value) {
    assignment.value = resolver.scalar(*change.value);
  }
  if (assignment.domain) resolver.close(*assignment.domain);
  return assignment;
}

void assign(Evaluator& evaluator, const Assignment& assignment) {
  const Code code = assignment.targets[0].reference.code;
  if (code == Code::parameter) return assign_data<Parameter>(evaluator, assignment, &Evaluator::value);
  if (code == Code::set) {
    const bool is_extended = extend_set(evaluator, assignment);
    if (!is_extended) assign_data<SetEntity>(evaluator, assignment, &Evaluator::set);
    return;
  }
  std::vector<Edit> edits;
  evaluator.for_each(assignment.domain, [&] {
    const auto value = assignment.value ? std::optional(evaluator.number(*assignment.value)) : std::nullopt;
    if (value && !std::isfinite(*value)) fail(assignment.value->span, "a finite value is needed here");
    for (const Assignment::Target& target : assignment.targets) {
      evaluator.for_each(target.members, [&] {
        const Member member = evaluator.locate(target.reference);
        const bool is_stale = evaluator.states(*member.entity).get(member.position).is_stale;
        Edit& edit = edits.emplace_back(
            Edit{member, member.entity->as<Constraint>() != nullptr ? Suffix::dual : target.reference.suffix, value});
        // A bare `fix` holds a variable at what it reads as, and not at the value of an earlier solve.
        if (is_stale && !value && assignment.kind == Kind::fix) edit.value = evaluator.number(target.reference);
      });
    }
  });
  for (const Edit& edit : edits) apply(evaluator, assignment.kind, edit);
  evaluator.model().values_changed();
}

void reopen_data(Model& /*model*/, Entity& entity) {
  const auto reopen = [](auto* valued) {
    for (std::size_t k = 0; valued != nullptr && k < valued->given.size(); ++k)
      valued->given.item(k).replaceable = true;
  };
  reopen(entity.as<SetEntity>());
  reopen(entity.as<Parameter>());
}

void forget_data(Model& model, Entity& entity) {
  if (auto* variable = entity.as<Variable>()) {
    variable->given.clear();
    variable->states = {};
    model.values_changed();
    return;
  }
  if (auto* set = entity.as<SetEntity>()) set->forget_data();
  if (auto* parameter = entity.as<Parameter>()) parameter->forget_data();
  model.data_changed(entity);
}

}  // namespace conifer
