// The members of sets and parameters: their data, definitions, defaults and conditions.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "frontend/evaluate/evaluator.hpp"
#include "frontend/model/rollback.hpp"
#include "grammar/lexical.hpp"

namespace conifer {
namespace {

/// Summed formula heights at which a definition is put off, and at which the stack is taken to be used up.
constexpr int deferral_depth = 600;
constexpr int stack_depth = 3000;

std::string_view spelling(syntax::Op relation) {
  constexpr std::array<std::string_view, 6> symbols{"<", "<=", "=", ">=", ">", "!="};
  return symbols[static_cast<std::size_t>(relation) - static_cast<std::size_t>(syntax::Op::less)];
}

template <typename Visit>
void with_valued(Entity& entity, Visit visit) {
  if (auto* set = entity.as<SetEntity>()) {
    visit(*set);
  } else {
    visit(*entity.as<Parameter>());
  }
}

}  // namespace

/// A member whose definition lies too deep in others to be computed on the stack. It is thrown to the outermost
/// definition, which computes it first and then starts again, so a recursion can be as long as its index set.
struct Evaluator::Deferred {
  Entity* entity;
  std::vector<Value> subscripts;
  Span use;
};

void Evaluator::require_stack(Span span) const {
  if (depth_ > stack_depth) fail(span, "these definitions depend on each other too deeply");
}

SetHandle Evaluator::members(Entity& entity) {
  if (entity.members) return entity.members;
  if (!entity.domain) {
    auto single = std::make_shared<Set>(0);
    single->append({});
    return entity.members = single;
  }
  require_stack(entity.span);
  const Frame frame(*this, entity, {});
  SetHandle all = collect(*entity.domain);
  const auto* variable = entity.as<Variable>();
  if (variable == nullptr || !variable->symmetric) return entity.members = all;
  auto triangle = std::make_shared<Set>(2);
  for (std::size_t k = 0; k < all->size(); ++k) {
    const int mirror = all->find(std::array{(*all)[k][1], (*all)[k][0]});
    if (mirror < 0)
      fail(entity.domain->span, "`{}` is symmetric and has {}, but not its mirror image", entity.name,
           name_of(entity, (*all)[k]));
    if (static_cast<std::size_t>(mirror) >= k) triangle->append((*all)[k]);
  }
  return entity.members = triangle;
}

bool Evaluator::in_domain(Entity& entity, Tuple subscripts) {
  if (!entity.domain) return true;
  require_stack(entity.span);
  const Frame frame(*this, entity, {});
  return admits(*entity.domain, subscripts);
}

void Evaluator::require_in_domain(Entity& entity, Tuple subscripts, Span span) {
  if (!in_domain(entity, subscripts)) fail_outside(entity, subscripts, span);
}

void Evaluator::fail_outside(Entity& entity, Tuple subscripts, Span span) {
  const Indexing& domain = entity.domain.value();
  const Frame frame(*this, entity, {});
  std::string cause = "its condition does not hold";
  Span culprit = domain.condition ? domain.condition->span : domain.span;
  for (const Indexing::Entry& entry : domain.entries) {
    const Tuple own = subscripts.subspan(entry.first_slot, entry.slots);
    const TupleBuffer tuple = entry_tuple(entry, own);
    if (!contains(entry.set, tuple.tuple())) {
      cause =
          fmt::format("{} is not in `{}`", model_.symbols->literal(tuple.tuple()), model_.sources.text(entry.set.span));
      culprit = entry.set.span;
      break;
    }
    for (std::size_t k = 0; k < own.size(); ++k) slot(entry.first_slot + k) = own[k];
  }
  throw InputError(Diagnostic{span,
                              fmt::format("there is no {}: {}", name_of(entity, subscripts), cause),
                              {{fmt::format("`{}` is indexed here", entity.name), culprit}}});
}

Value Evaluator::conform(Entity& entity, Tuple subscripts, Value value, Span span, bool is_data) {
  const Parameter& parameter = *entity.as<Parameter>();
  const Symbols& symbols = *model_.symbols;
  const auto refuse = [&](const std::string& demand, Span declared) {
    throw InputError(
        Diagnostic{span,
                   fmt::format("{} is {}, but must be {}", name_of(entity, subscripts), symbols.literal(value), demand),
                   {{"as it is declared here", declared}}});
  };
  if (!parameter.symbolic && !value.is_number()) {
    const auto number = lexical::to_number(symbols.text(value));
    if (!number) refuse("a number, or else be declared `symbolic`", entity.span);
    value = Value(number.value_or(0));
  }
  if (parameter.integer && value.number() != std::floor(value.number())) refuse("an integer", entity.span);
  if (parameter.binary && value != Value(0) && value != Value(1)) refuse("0 or 1", entity.span);
  if (parameter.conditions.empty() && parameter.supersets.empty()) return value;
  require_stack(span);
  const Frame frame(*this, entity, subscripts);
  for (const Parameter::Condition& condition : parameter.conditions) {
    if (condition.is_definition && !is_data) continue;
    const Value limit = parameter.symbolic ? this->value(condition.limit) : Value(number(condition.limit));
    if (!compare(condition.relation, value, limit))
      refuse(fmt::format("{} {}", spelling(condition.relation), symbols.literal(limit)), condition.limit.span);
  }
  for (const Formula& superset : parameter.supersets) {
    if (!contains(superset, {&value, 1}))
      refuse(fmt::format("in `{}`", model_.sources.text(superset.span)), superset.span);
  }
  return value;
}

SetHandle Evaluator::conform(Entity& entity, Tuple subscripts, SetHandle value, Span span, bool /*is_data*/) {
  const SetEntity& declared = *entity.as<SetEntity>();
  require_stack(span);
  const Frame frame(*this, entity, subscripts);
  for (const Formula& superset : declared.supersets) {
    for (std::size_t k = 0; k < value->size(); ++k) {
      if (contains(superset, (*value)[k])) continue;
      throw InputError(Diagnostic{span,
                                  fmt::format("{} has the member {}, which is not in `{}`", name_of(entity, subscripts),
                                              model_.symbols->literal((*value)[k]), model_.sources.text(superset.span)),
                                  {{"as it is declared here", superset.span}}});
    }
  }
  return in_declared_order(declared, std::move(value));
}

SetHandle Evaluator::in_declared_order(const SetEntity& declared, SetHandle set) {
  if (!declared.order) return set;
  const SetHandle order = declared.order->code == Formula::Code::interval ? nullptr : this->set(*declared.order);
  std::vector<std::pair<double, std::size_t>> ranks;
  for (std::size_t k = 0; k < set->size(); ++k) {
    const double rank = order ? order->find((*set)[k]) : (*set)[k][0].number();
    ranks.emplace_back(declared.reversed ? -rank : rank, k);
  }
  std::sort(ranks.begin(), ranks.end());
  auto sorted = std::make_shared<Set>(1);
  for (const auto& [rank, k] : ranks) sorted->append((*set)[k]);
  return sorted;
}

Value Evaluator::admit(Entity& entity, Tuple subscripts, Value value, Span span) {
  require_in_domain(entity, subscripts, span);
  return conform(entity, subscripts, value, span, true);
}

SetHandle Evaluator::admit(Entity& entity, Tuple subscripts, SetHandle value, Span span) {
  require_in_domain(entity, subscripts, span);
  return conform(entity, subscripts, std::move(value), span, true);
}

template <typename Kind>
void Evaluator::check_given(Entity& entity) {
  Kind& kind = *entity.as<Kind>();
  kind.checked = true;  // Conditions may name other members.
  Rollback rollback([&] { kind.checked = false; });
  for (std::size_t k = 0; k < kind.given.size(); ++k) {
    auto& given = kind.given.item(k);
    using State = decltype(given.state);
    if (in_domain(entity, kind.given.key(k))) {
      given.value = conform(entity, kind.given.key(k), given.value, given.span, true);
      given.state = State::valid;
    } else if (given.state == State::unchecked) {
      fail_outside(entity, kind.given.key(k), given.span);
    } else {
      given.state = State::dormant;
    }
  }
  rollback.dismiss();
}

bool Evaluator::has_value(Entity& entity, Tuple subscripts) {
  bool has = false;
  with_valued(entity, [&](auto& kind) {
    has = kind.definition || kind.fallback || kind.given_default || kind.given.find(subscripts) != nullptr;
  });
  return has;
}

template <typename Kind, typename T>
T Evaluator::member_value(const Formula& reference) {
  Entity& entity = *reference.entity;
  Kind& kind = *entity.as<Kind>();
  const TupleBuffer buffer = operands(reference);
  const Tuple subscripts = buffer.tuple();
  if (!kind.checked) check_given<Kind>(entity);
  if (const auto* given = kind.given.find(subscripts); given != nullptr && given->state != Given<T>::State::dormant)
    return given->value;
  const auto* known = kind.computed.find(subscripts);
  if (known != nullptr && known->value) return *known->value;
  if (known != nullptr && known->in_progress)
    fail(reference.span, "{} is defined in terms of itself", name_of(entity, subscripts));
  require_in_domain(entity, subscripts, reference.span);
  if (kind.given_default) return conform(entity, subscripts, kind.given_default->value, kind.given_default->span, true);
  if (!kind.definition && !kind.fallback) {
    const std::string_view cure = kind.given.size() == 0 ? "give it in a data section or a .dat file"
                                                         : "give it in the data, or declare a `default`";
    throw InputError(Diagnostic{reference.span,
                                fmt::format("there is no data for {}; {}", name_of(entity, subscripts), cure),
                                {{fmt::format("`{}` is declared here", entity.name), entity.span}}});
  }
  return compute<Kind, T>(entity, subscripts, reference.span);
}

template <typename Kind, typename T>
T Evaluator::compute(Entity& entity, Tuple subscripts, Span use) {
  Kind& kind = *entity.as<Kind>();
  if constexpr (std::is_same_v<T, Value>) {
    // `default 0` over a large sparse domain is not worth storing.
    if (kind.fallback && kind.fallback->code == Formula::Code::literal)
      return conform(entity, subscripts, kind.fallback->value, kind.fallback->span, false);
  }
  const auto deferred = [&] { return Deferred{&entity, {subscripts.begin(), subscripts.end()}, use}; };
  if (computing_ >= 0) {
    if (depth_ - computing_ > deferral_depth)
      throw deferred();  // NOLINT(*-exception-baseclass): never leaves this file.
    return compute_now<Kind, T>(entity, subscripts);
  }
  computing_ = depth_;
  const Rollback done([&] { computing_ = -1; });
  try {
    return compute_now<Kind, T>(entity, subscripts);
  } catch (const Deferred& deeper) {
    compute_in_order({deferred(), deeper});
    return kind.computed.find(subscripts)->value.value();
  }
}

template <typename Kind, typename T>
T Evaluator::compute_now(Entity& entity, Tuple subscripts) {
  Kind& kind = *entity.as<Kind>();
  const Formula& formula = kind.definition ? *kind.definition : kind.fallback.value();
  const std::size_t position = kind.computed.insert(subscripts);
  kind.computed.item(position).in_progress = true;
  const Rollback done([&] { kind.computed.item(position).in_progress = false; });
  T result{};
  try {
    const Frame frame(*this, entity, subscripts);
    if constexpr (std::is_same_v<T, Value>) {
      result = value(formula);
    } else {
      result = set(formula);
    }
  } catch (InputError& error) {
    error.add_note("while computing " + name_of(entity, subscripts));
    throw;
  }
  result = conform(entity, subscripts, result, formula.span, false);
  kind.computed.item(position).value = result;
  return result;
}

void Evaluator::compute_in_order(std::vector<Deferred> waiting) {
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
        compute_now<Parameter, Value>(*next.entity, next.subscripts);
      } else {
        compute_now<SetEntity, SetHandle>(*next.entity, next.subscripts);
      }
      waiting.pop_back();
    } catch (const Deferred& deeper) {
      if (static_cast<double>(waiting.size()) > limits::recursion / (deferral_depth / (next.entity->depth + 3.0))) {
        fail(deeper.use, "the recursion of `{}` is more than {:g} steps long, which is the limit", deeper.entity->name,
             limits::recursion);
      }
      mark(next, true);
      waiting.push_back(deeper);
    }
  }
}

template Value Evaluator::member_value<Parameter, Value>(const Formula&);
template SetHandle Evaluator::member_value<SetEntity, SetHandle>(const Formula&);

}  // namespace conifer
