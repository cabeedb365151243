#include "frontend/evaluate/conformance.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/operators.hpp"
#include "frontend/evaluate/sets.hpp"
#include "grammar/lexical.hpp"

namespace conifer {
namespace {

std::string_view spelling(syntax::Op relation) {
  constexpr std::array<std::string_view, 6> symbols{"<", "<=", "=", ">=", ">", "!="};
  return symbols[static_cast<std::size_t>(relation) - static_cast<std::size_t>(syntax::Op::less)];
}

SetHandle in_declared_order(Evaluator& evaluator, const SetEntity& declared, SetHandle set) {
  if (!declared.order) return set;
  const SetHandle order =
      declared.order->code == Formula::Code::interval ? nullptr : set_value(evaluator, *declared.order);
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

}  // namespace

Value conform(Evaluator& evaluator, Entity& entity, Tuple subscripts, Value value, Span span, bool is_data) {
  const Parameter& parameter = *entity.as<Parameter>();
  const Symbols& symbols = *evaluator.model().symbols;
  const auto refuse = [&](const std::string& demand, Span declared) {
    throw InputError(Diagnostic{
        span,
        fmt::format("{} is {}, but must be {}", evaluator.name_of(entity, subscripts), symbols.literal(value), demand),
        {{"as it is declared here", declared}}});
  };
  if (!parameter.symbolic && !value.is_number()) {
    const auto number = lexical::to_amount(symbols.text(value));
    if (!number) refuse("a number, or else be declared `symbolic`", entity.span);
    value = Value(number.value_or(0));
  }
  if (parameter.integer && value.number() != std::floor(value.number())) refuse("an integer", entity.span);
  if (parameter.binary && value != Value(0) && value != Value(1)) refuse("0 or 1", entity.span);
  if (parameter.conditions.empty() && parameter.supersets.empty()) return value;
  evaluator.frames().require_room(span);
  const Evaluator::Frame frame(evaluator, entity, subscripts);
  for (const Parameter::Condition& condition : parameter.conditions) {
    if (condition.is_definition && !is_data) continue;
    const Value limit =
        parameter.symbolic ? evaluator.value(condition.limit) : Value(evaluator.number(condition.limit));
    if (!compare_values(evaluator.model(), condition.relation, value, limit))
      refuse(fmt::format("{} {}", spelling(condition.relation), symbols.literal(limit)), condition.limit.span);
  }
  for (const Formula& superset : parameter.supersets) {
    if (!set_contains(evaluator, superset, {&value, 1}))
      refuse(fmt::format("in `{}`", evaluator.model().sources.text(superset.span)), superset.span);
  }
  return value;
}

SetHandle conform(Evaluator& evaluator, Entity& entity, Tuple subscripts, SetHandle value, Span span,
                  bool /*is_data*/) {
  const SetEntity& declared = *entity.as<SetEntity>();
  evaluator.frames().require_room(span);
  const Evaluator::Frame frame(evaluator, entity, subscripts);
  for (const Formula& superset : declared.supersets) {
    for (std::size_t k = 0; k < value->size(); ++k) {
      if (set_contains(evaluator, superset, (*value)[k])) continue;
      throw InputError(Diagnostic{
          span,
          fmt::format("{} has the member {}, which is not in `{}`", evaluator.name_of(entity, subscripts),
                      evaluator.model().symbols->literal((*value)[k]), evaluator.model().sources.text(superset.span)),
          {{"as it is declared here", superset.span}}});
    }
  }
  return in_declared_order(evaluator, declared, std::move(value));
}

Value admit_data(Evaluator& evaluator, Entity& entity, Tuple subscripts, Value value, Span span) {
  require_in_domain(evaluator, entity, subscripts, span);
  return conform(evaluator, entity, subscripts, value, span, true);
}

SetHandle admit_data(Evaluator& evaluator, Entity& entity, Tuple subscripts, SetHandle value, Span span) {
  require_in_domain(evaluator, entity, subscripts, span);
  return conform(evaluator, entity, subscripts, std::move(value), span, true);
}

}  // namespace conifer
