#include "frontend/evaluate/member_values.hpp"

#include <string_view>
#include <type_traits>
#include <vector>

#include <algorithm>
#include "frontend/evaluate/conformance.hpp"
#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/evaluator.hpp"
#include "frontend/evaluate/growth.hpp"
#include "frontend/evaluate/sets.hpp"
#include "frontend/model/rollback.hpp"
#include "grammar/watch.hpp"

namespace conifer {
namespace {

/// How far below the outermost definition another is put off, in the units of `Frames::depth`.
constexpr int deferral_depth = 600;

/// A member whose definition lies too deep in others to be computed on the stack. It is thrown to the outermost
/// definition, which computes it first and then starts again, so a recursion can be as long as its index set.
struct Deferred {
  Entity* entity;
  std::vector<Value> subscripts;
  Span use;
};

template <typename Visit>
void with_valued(Entity& entity, Visit visit) {
  if (auto* set = entity.as<SetEntity>()) {
    visit(*set);
  } else {
    visit(*entity.as<Parameter>());
  }
}

/// Whether the members that were valid at the last check need no other.
template <typename Kind>
bool stays_valid(Evaluator& evaluator, const Kind& kind, const std::shared_ptr<const DomainBox>& box) {
  const auto holds = [&](const Formula& formula) { return is_stable(evaluator, formula, kind.checked_at); };
  if (!box || !kind.box || !has_grown(*kind.box, *box) || !std::ranges::all_of(kind.supersets, holds)) return false;
  if constexpr (std::is_same_v<Kind, Parameter>)
    return std::ranges::all_of(kind.conditions, holds, &Parameter::Condition::limit);
  return false;
}

template <typename Kind>
void check_given(Evaluator& evaluator, Entity& entity) {
  Kind& kind = *entity.as<Kind>();
  kind.checked = true;  // Conditions may name other members.
  Rollback rollback([&] { kind.checked = false; });
  Model& model = evaluator.model();
  std::shared_ptr<const DomainBox> box = model.after_solve ? box_of(evaluator, entity) : nullptr;
  const bool has_only_grown = stays_valid(evaluator, kind, box);
  if (!has_only_grown) entity.last_rewrite = model.revision();
  for (std::size_t k = 0; k < kind.given.size(); ++k) {
    auto& given = kind.given.item(k);
    using State = decltype(given.state);
    if (has_only_grown && given.state == State::valid) continue;
    if (in_domain(evaluator, entity, kind.given.key(k))) {
      given.value = conform(evaluator, entity, kind.given.key(k), given.value, given.span, true);
      given.state = State::valid;
    } else if (given.state == State::unchecked) {
      fail_outside_domain(evaluator, entity, kind.given.key(k), given.span);
    } else {
      given.state = State::dormant;
    }
  }
  if constexpr (std::is_same_v<Kind, Parameter>) {
    for (const Parameter::Condition& condition : kind.conditions) rely_on(condition.limit);
    for (const Formula& superset : kind.supersets) rely_on(superset);
  }
  kind.box = std::move(box);
  kind.checked_at = model.revision();
  rollback.dismiss();
}

template <typename Kind, typename T>
T compute_now(Evaluator& evaluator, Entity& entity, Tuple subscripts) {
  Kind& kind = *entity.as<Kind>();
  Watch::step();
  const Formula& formula = kind.definition ? *kind.definition : kind.fallback.value();
  const std::size_t position = kind.computed.insert(subscripts);
  kind.computed.item(position).in_progress = true;
  const Rollback done([&] { kind.computed.item(position).in_progress = false; });
  T result{};
  try {
    const Evaluator::Frame frame(evaluator, entity, subscripts);
    if constexpr (std::is_same_v<T, Value>) {
      result = evaluator.value(formula);
    } else {
      result = set_value(evaluator, formula);
    }
  } catch (InputError& error) {
    error.add_note("while computing " + evaluator.name_of(entity, subscripts));
    throw;
  }
  result = conform(evaluator, entity, subscripts, result, formula.span, false);
  kind.computed.item(position).value = result;
  return result;
}

/// Computes the members from last to first, each after those that it puts off in turn.
void compute_in_order(Evaluator& evaluator, std::vector<Deferred> waiting) {
  // Members that wait count as in progress, so that a long cycle is found like a short one.
  const auto mark = [](const Deferred& member, bool in_progress) {
    with_valued(*member.entity, [&](auto& kind) { kind.computed[member.subscripts].in_progress = in_progress; });
  };
  const Rollback release([&] {
    for (const Deferred& member : waiting) mark(member, false);
  });
  mark(waiting.front(), true);
  while (!waiting.empty()) {
    const Deferred& next = waiting.back();
    try {
      if (next.entity->as<Parameter>() != nullptr) {
        compute_now<Parameter, Value>(evaluator, *next.entity, next.subscripts);
      } else {
        compute_now<SetEntity, SetHandle>(evaluator, *next.entity, next.subscripts);
      }
      waiting.pop_back();
    } catch (const Deferred& deeper) {
      const double steps_a_member = deferral_depth / static_cast<double>(Frames::depth_of(*next.entity));
      if (static_cast<double>(waiting.size()) > limits::recursion / steps_a_member) {
        fail(deeper.use, "the recursion of `{}` is more than {:g} steps long, which is the limit", deeper.entity->name,
             limits::recursion);
      }
      mark(next, true);
      waiting.push_back(deeper);
    }
  }
}

}  // namespace

template <typename Kind, typename T>
T MemberValues::look_up(const Formula& reference) {
  Entity& entity = *reference.entity;
  Kind& kind = *entity.as<Kind>();
  const TupleBuffer buffer = evaluator_.operands(reference);
  const Tuple subscripts = buffer.tuple();
  if (!kind.checked) check_given<Kind>(evaluator_, entity);
  if (const auto* given = kind.given.find(subscripts); given != nullptr && given->state != Given<T>::State::dormant)
    return given->value;
  const auto* known = kind.computed.find(subscripts);
  if (known != nullptr && known->value) return *known->value;
  if (known != nullptr && known->in_progress)
    fail(reference.span, "{} is defined in terms of itself", evaluator_.name_of(entity, subscripts));
  require_in_domain(evaluator_, entity, subscripts, reference.span);
  if (kind.given_default)
    return conform(evaluator_, entity, subscripts, kind.given_default->value, kind.given_default->span, true);
  if (!kind.definition && !kind.fallback) {
    const std::string_view cure = kind.given.size() == 0 ? "give it in a data section or a .dat file"
                                                         : "give it in the data, or declare a `default`";
    throw InputError(
        Diagnostic{reference.span,
                   fmt::format("there is no data for {}; {}", evaluator_.name_of(entity, subscripts), cure),
                   {{fmt::format("`{}` is declared here", entity.name), entity.span}}});
  }
  return compute<Kind, T>(entity, subscripts, reference.span);
}

template <typename Kind, typename T>
T MemberValues::compute(Entity& entity, Tuple subscripts, Span use) {
  Kind& kind = *entity.as<Kind>();
  if constexpr (std::is_same_v<T, Value>) {
    // `default 0` over a large sparse domain is not worth storing.
    if (kind.fallback && kind.fallback->code == Formula::Code::literal)
      return conform(evaluator_, entity, subscripts, kind.fallback->value, kind.fallback->span, false);
  }
  const auto deferred = [&] { return Deferred{&entity, {subscripts.begin(), subscripts.end()}, use}; };
  if (outermost_depth_) {
    if (evaluator_.frames().depth() - *outermost_depth_ > deferral_depth)
      throw deferred();  // NOLINT(*-exception-baseclass): never leaves this file.
    return compute_now<Kind, T>(evaluator_, entity, subscripts);
  }
  outermost_depth_ = evaluator_.frames().depth();
  const Rollback done([&] { outermost_depth_.reset(); });
  try {
    return compute_now<Kind, T>(evaluator_, entity, subscripts);
  } catch (const Deferred& deeper) {
    compute_in_order(evaluator_, {deferred(), deeper});
    return kind.computed.find(subscripts)->value.value();
  }
}

Value MemberValues::parameter(const Formula& reference) { return look_up<Parameter, Value>(reference); }

SetHandle MemberValues::set(const Formula& reference) { return look_up<SetEntity, SetHandle>(reference); }

bool member_has_value(Entity& entity, Tuple subscripts) {
  bool has = false;
  with_valued(entity, [&](auto& kind) {
    has = kind.definition || kind.fallback || kind.given_default || kind.given.find(subscripts) != nullptr;
  });
  return has;
}

void check_parameter_data(Evaluator& evaluator, Entity& entity) {
  if (!entity.as<Parameter>()->checked) check_given<Parameter>(evaluator, entity);
}

}  // namespace conifer
