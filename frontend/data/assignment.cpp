#include "frontend/data/assignment.hpp"

#include <cmath>
#include <utility>

#include "frontend/data/data_loader.hpp"
#include "frontend/evaluate/builtins.hpp"
#include "frontend/evaluate/conformance.hpp"
#include "frontend/evaluate/growth.hpp"
#include "frontend/evaluate/selection.hpp"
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
  const bool is_row = is_member && (entity == nullptr ? target.index > 0 : entity->as<Constraint>() != nullptr);
  const bool is_settable = target.suffix == Suffix::dual || target.suffix == Suffix::stored ||
                           (is_variable && (target.suffix == Suffix::value || target.suffix == Suffix::sos_number ||
                                            target.suffix == Suffix::sos_weight));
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

/// Whether something that is kept may rest on another value of a member.
template <typename T>
bool is_rewritten(const Valued<T>& valued, Tuple subscripts, const T& value) {
  const Given<T>* old = valued.given.find(subscripts);
  if (old != nullptr && old->value == value && old->state == Given<T>::State::valid) return false;
  return valued.covered && (!*valued.covered || box_contains(**valued.covered, subscripts));
}

template <typename Entities, typename T>
void store_data(Model& model, Entity& entity, TupleMap<T>& values, Span span) {
  Entities& valued = *entity.as<Entities>();
  bool only_extends = std::is_same_v<T, Value>;
  for (std::size_t k = 0; k < values.size(); ++k) {
    only_extends = only_extends && !is_rewritten(valued, values.key(k), values.item(k));
    valued.given[values.key(k)] = {values.item(k), span, Given<T>::State::valid};
  }
  model.data_changed(entity, only_extends);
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
  store_data<Entities>(evaluator.model(), entity, values, target.span);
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
  const Formula* target;
  std::optional<Value> value;
};

/// The value as it is to be stored. Only `let` can make a variable infinite, as scripts do for a first bound.
Value admitted(Evaluator& evaluator, Kind kind, const Formula& target, Value value, Span span) {
  Model& model = evaluator.model();
  const auto declared =
      target.suffix == Suffix::stored ? model.suffixes.find(model.symbols->text(target.value)) : model.suffixes.end();
  if (declared != model.suffixes.end()) return conform(evaluator, *declared->second, {}, value, span, true);
  const double number = to_number(value, *model.symbols, span);
  if (!std::isfinite(number) && (kind != Kind::let || target.suffix != Suffix::plain))
    fail(span, "a finite value is needed here");
  return Value(number);
}

void set_value(Evaluator& evaluator, const Edit& edit, Value value) {
  Entity& entity = *edit.member.entity;
  MemberStates& states = evaluator.states(entity);
  if (edit.target->suffix == Suffix::stored) {
    states.suffixes[evaluator.model().symbols->text(edit.target->value)][(*entity.members)[edit.member.position]] =
        value;
    return;
  }
  MemberStates::State& state = states.edit(edit.member.position);
  switch (entity.as<Constraint>() != nullptr ? Suffix::dual : edit.target->suffix) {
    case Suffix::dual: state.dual = value.number(); break;
    case Suffix::sos_number: state.sos_number = value.number(); break;
    case Suffix::sos_weight: state.sos_weight = value.number(); break;
    default: state.value = value.number(); state.is_stale = false;
  }
}

bool holds(Kind kind) { return kind == Kind::fix || kind == Kind::drop; }

void apply(Evaluator& evaluator, Kind kind, const Edit& edit) {
  if (edit.value) set_value(evaluator, edit, *edit.value);
  if (kind == Kind::let) return;
  Model& model = evaluator.model();
  Entity& entity = *edit.member.entity;
  const Tuple subscripts = (*entity.members)[edit.member.position];
  if (holds_by_states(model, entity)) {
    evaluator.states(entity).edit(edit.member.position).held = holds(kind);
  } else {
    model.problems.changes[model.problem_name()].entities[&entity].holds[subscripts] = static_cast<int>(holds(kind));
  }
  if (kind == Kind::objective)
    model.problems.changes[model.problem_name()].objective = {&entity, {subscripts.begin(), subscripts.end()}};
}

/// In a named problem, a change of a whole name also holds for the members that it gains later.
void note_whole_changes(Model& model, const Assignment& assignment) {
  for (const Assignment::Target& target : assignment.targets) {
    Entity* entity = target.reference.entity;
    if (target.members && !assignment.domain && !holds_by_states(model, *entity))
      model.problems.changes[model.problem_name()].entities[entity] = {holds(assignment.kind), {}};
  }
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
    std::optional<Value> value;
    if (const std::optional<Formula>& given = assignment.value)
      value =
          admitted(evaluator, assignment.kind, assignment.targets[0].reference, evaluator.value(*given), given->span);
    for (const Assignment::Target& target : assignment.targets) {
      evaluator.for_each(target.members, [&] {
        const Member member = evaluator.locate(target.reference);
        const bool is_stale = evaluator.states(*member.entity).get(member.position).is_stale;
        Edit& edit = edits.emplace_back(Edit{member, &target.reference, value});
        // A bare `fix` holds a variable at what it reads as, and not at the value of an earlier solve.
        if (is_stale && !value && assignment.kind == Kind::fix) edit.value = evaluator.value(target.reference);
      });
    }
  });
  for (const Edit& edit : edits) apply(evaluator, assignment.kind, edit);
  note_whole_changes(evaluator.model(), assignment);
  evaluator.model().values_changed();
}

Formula resolve_read_target(Resolver& resolver, const syntax::Expr& expr) {
  Formula target = resolver.scalar(expr);
  check_target(Kind::let, target);
  return target;
}

void assign_one(Evaluator& evaluator, const Formula& target, Value value, Span span) {
  if (target.code != Code::parameter) {
    apply(evaluator, Kind::let,
          {evaluator.locate(target), &target, admitted(evaluator, Kind::let, target, value, span)});
    return evaluator.model().values_changed();
  }
  const TupleBuffer subscripts = evaluator.operands(target);
  TupleMap<Value> values;
  values[subscripts.tuple()] = admit_data(evaluator, *target.entity, subscripts.tuple(), value, span);
  store_data<Parameter>(evaluator.model(), *target.entity, values, span);
}

void forget_suffix(Model& model, const std::string& name) {
  for (const auto& entity : model.entities()) {
    if (auto* variable = entity->as<Variable>()) variable->states.suffixes.erase(name);
    if (auto* row = entity->as<Constraint>()) row->states.suffixes.erase(name);
  }
  model.values_changed();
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
