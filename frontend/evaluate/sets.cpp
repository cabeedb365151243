#include "frontend/evaluate/sets.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/iteration.hpp"

namespace conifer {
namespace {

using syntax::Op;
using Code = Formula::Code;

void insert_all(Set& target, const Set& source) {
  for (std::size_t k = 0; k < source.size(); ++k) target.insert(source[k]);
}

template <typename Predicate>
void append_if(Set& target, const Set& source, Predicate keep) {
  for (std::size_t k = 0; k < source.size(); ++k) {
    if (keep(source[k])) target.append(source[k]);
  }
}

/// `union{...}` or `inter{...}`.
SetHandle combine_over_indexing(Evaluator& evaluator, const Formula& formula) {
  auto result = std::make_shared<Set>(formula.dimension);
  const Formula& each = formula.operands.front();
  bool started = false;
  for_each_tuple(evaluator, *formula.indexing, [&] {
    if (formula.op == Op::set_union || !started) {
      insert_all(*result, *set_value(evaluator, each));
    } else {
      const Set so_far = std::exchange(*result, Set(formula.dimension));
      append_if(*result, so_far, [&](Tuple tuple) { return set_contains(evaluator, each, tuple); });
    }
    started = true;
    limit_growth(*result, formula.span);
  });
  if (formula.op == Op::intersection && !started) fail(formula.span, "an intersection of no sets is not defined");
  return result;
}

SetHandle combine_two_sets(Evaluator& evaluator, const Formula& formula) {
  auto result = std::make_shared<Set>(formula.dimension);
  const Formula& left_formula = formula.operands.front();
  const Formula& right_formula = formula.operands.back();
  const SetHandle left = set_value(evaluator, left_formula);
  if (right_formula.code == Code::interval && formula.op == Op::intersection) {
    append_if(*result, *left, [&](Tuple tuple) { return set_contains(evaluator, right_formula, tuple); });
    return result;
  }
  const SetHandle right = set_value(evaluator, right_formula);
  if (formula.op == Op::cross) {
    limit_members(static_cast<double>(left->size()) * static_cast<double>(right->size()), formula.span);
    for (std::size_t k = 0; k < left->size() * right->size(); ++k) {
      TupleBuffer pair;
      pair.append((*left)[k / right->size()]);
      pair.append((*right)[k % right->size()]);
      result->append(pair.tuple());
    }
    return result;
  }
  append_if(*result, *left, [&](Tuple t) {
    return formula.op == Op::set_union || right->contains(t) == (formula.op == Op::intersection);
  });
  if (formula.op == Op::set_union || formula.op == Op::symmetric_difference)
    append_if(*result, *right, [&](Tuple t) { return !left->contains(t); });
  limit_growth(*result, formula.span);
  return result;
}

SetHandle build_set(Evaluator& evaluator, const Formula& formula) {
  switch (formula.code) {
    case Code::members: return entity_members(evaluator, *formula.entity);
    case Code::conditional: return set_value(evaluator, formula.operands[evaluator.truth(formula.operands[0]) ? 1 : 2]);
    case Code::indexed: return collect_tuples(evaluator, *formula.indexing);
    case Code::set_operation:
      return formula.indexing ? combine_over_indexing(evaluator, formula) : combine_two_sets(evaluator, formula);
    case Code::interval:
      fail(formula.span, "an interval can be tested with `in`, but not listed; write `a..b` for that");
    default: break;
  }
  auto result = std::make_shared<Set>(formula.dimension);
  if (formula.code == Code::range) {
    const RangeSteps steps = range_steps(evaluator, formula);
    limit_members(steps.size, formula.span);
    for (std::size_t k = 0; k < static_cast<std::size_t>(steps.size); ++k) {
      const Value member = steps.at(k);
      result->append({&member, 1});
    }
  } else if (formula.code == Code::set_of) {
    for_each_tuple(evaluator, *formula.indexing, [&] {
      result->insert(evaluator.element(formula.operands[0]).tuple());
      limit_growth(*result, formula.span);
    });
  } else {
    for (const Formula& listed : formula.operands) result->insert(evaluator.element(listed).tuple());
  }
  return result;
}

}  // namespace

RangeSteps range_steps(Evaluator& evaluator, const Formula& formula) {
  const double first = evaluator.number(formula.operands[0]);
  const double last = evaluator.number(formula.operands[1]);
  const double step = formula.operands.size() > 2 ? evaluator.number(formula.operands[2]) : 1;
  if (step == 0 || !std::isfinite(step) || !std::isfinite(first))
    fail(formula.span, "a range needs a finite start, and a finite step that is not 0");
  return {first, step, std::max(0.0, std::floor((last - first) / step) + 1)};
}

SetHandle set_value(Evaluator& evaluator, const Formula& formula) {
  if (formula.code == Code::set) return evaluator.member_values().set(formula);
  if (!formula.invariant) return build_set(evaluator, formula);
  if (const auto kept = evaluator.model().invariant_sets.find(formula.site);
      kept != evaluator.model().invariant_sets.end())
    return kept->second;
  SetHandle built = build_set(evaluator, formula);
  evaluator.model().invariant_sets.emplace(formula.site, built);
  return built;
}

bool set_contains(Evaluator& evaluator, const Formula& set, Tuple tuple) {
  const std::vector<Formula>& parts = set.operands;
  switch (set.code) {
    case Code::range: {
      const RangeSteps steps = range_steps(evaluator, set);
      const double k = std::round((tuple[0].number() - steps.first) / steps.step);
      return tuple[0].is_number() && k >= 0 && k < steps.size && steps.first + k * steps.step == tuple[0].number();
    }
    case Code::interval: {
      const double x = tuple[0].number();
      return tuple[0].is_number() && x >= evaluator.number(parts[0]) && x <= evaluator.number(parts[1]) &&
             (set.index == 0 || x == std::floor(x));
    }
    case Code::conditional: return set_contains(evaluator, parts[evaluator.truth(parts[0]) ? 1 : 2], tuple);
    case Code::indexed: return indexing_contains(evaluator, *set.indexing, tuple);
    case Code::set_operation: {
      if (set.indexing) break;
      const std::size_t split = std::max<std::size_t>(parts[0].dimension, 1);
      if (set.op == Op::cross)
        return set_contains(evaluator, parts[0], tuple.first(split)) &&
               set_contains(evaluator, parts[1], tuple.subspan(split));
      const bool in_left = set_contains(evaluator, parts[0], tuple);
      if (set.op == Op::set_union) return in_left || set_contains(evaluator, parts[1], tuple);
      if (set.op == Op::symmetric_difference) return in_left != set_contains(evaluator, parts[1], tuple);
      return in_left && set_contains(evaluator, parts[1], tuple) == (set.op == Op::intersection);
    }
    default: break;
  }
  return set_value(evaluator, set)->contains(tuple);
}

Value ordered_function_value(Evaluator& evaluator, const Formula& formula) {
  const Value argument = formula.code == Code::member ? Value(evaluator.number(formula.operands[0]))
                                                      : evaluator.value(formula.operands[0]);
  const SetHandle ordered = set_value(evaluator, formula.operands[1]);
  const auto size = static_cast<double>(ordered->size());
  const bool flag = formula.index == 1;
  double position = flag ? size + 1 - argument.number() : argument.number();
  if (formula.code != Code::member) {
    position = ordered->find({&argument, 1}) + 1;
    if (position == 0 && (formula.code == Code::neighbour || !flag))
      fail(formula.span, "{} is not in the set", evaluator.model().symbols->literal(argument));
    if (formula.code == Code::position) return Value(position);
    position += formula.value.number() * evaluator.number(formula.operands[2]);
    if (flag) position -= size * std::floor((position - 1) / size);
  }
  if (!(position >= 1 && position <= size) || position != std::floor(position)) {
    fail(formula.span, "the set has {}, so none at position {}{}", counted(ordered->size(), "member"), position,
         formula.code == Code::neighbour ? "; `nextw` and `prevw` wrap around" : "");
  }
  return (*ordered)[static_cast<std::size_t>(position) - 1][0];
}

void limit_members(double size, Span span, double limit) {
  if (size > limit) fail(span, "this has {:.3g} members; the limit is {:g}", size, limit);
}

void limit_growth(const Set& set, Span span) {
  if (static_cast<double>(set.size()) > limits::members)
    fail(span, "this has more than {:g} members, which is the limit", limits::members);
}

}  // namespace conifer
