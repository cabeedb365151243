#include "frontend/evaluate/evaluator.hpp"

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "frontend/evaluate/atom_calls.hpp"
#include "frontend/evaluate/builtins.hpp"
#include "frontend/evaluate/domains.hpp"
#include "frontend/evaluate/iteration.hpp"
#include "frontend/evaluate/member_states.hpp"
#include "frontend/evaluate/operators.hpp"
#include "frontend/evaluate/sets.hpp"
#include "frontend/evaluate/suffixes.hpp"
#include "frontend/model/rollback.hpp"

namespace conifer {
namespace {

using syntax::Op;
using Code = Formula::Code;

}  // namespace

Evaluator::Frame::Frame(Evaluator& evaluator, std::size_t size)
    : frames_(evaluator.frames()), outer_(frames_.push(size)) {}

Evaluator::Frame::Frame(Evaluator& evaluator, const Entity& entity, Tuple subscripts)
    : frames_(evaluator.frames()), outer_(frames_.push(entity, subscripts)) {}

Evaluator::Frame::~Frame() { frames_.pop(outer_); }

Value Evaluator::value(const Formula& formula) {
  switch (formula.code) {
    case Code::literal: return formula.value;
    case Code::dummy: return frames_[formula.index];
    case Code::parameter: return member_values_.parameter(formula);
    case Code::variable:
    case Code::suffix:
      return divisor_ == 1 || formula.suffix != Suffix::plain ? suffix_value(*this, formula)
                                                              : divided_variable(formula);
    case Code::outcome:
      return outcome_value(model_,
                           model_.symbols->subscripted(model_.symbols->text(formula.value), operands(formula).tuple()),
                           formula.suffix);
    case Code::arithmetic: return formula.op == Op::concatenate ? concatenation(formula) : Value(arithmetic(formula));
    case Code::conditional: return value(formula.operands[truth(formula.operands[0]) ? 1 : 2]);
    case Code::builtin: return builtin(formula);
    case Code::atom: return Value(atom(formula));
    case Code::sum_over:
    case Code::product_over: return Value(accumulate(formula));
    case Code::cardinality: return Value(static_cast<double>(set_value(*this, formula.operands[0])->size()));
    case Code::position:
    case Code::member:
    case Code::neighbour: return ordered_function_value(*this, formula);
    case Code::logic:
    case Code::for_all:
    case Code::exists: return Value(truth(formula) ? 1 : 0);
    default: fail(formula.span, "this has no single value");
  }
}

double Evaluator::number(const Formula& formula) {
  const Value result = value(formula);
  return result.is_number() ? result.number() : string_as_number(model_, result, formula.span);
}

TupleBuffer Evaluator::operands(const Formula& formula) {
  TupleBuffer buffer;
  for (const Formula& operand : formula.operands)
    buffer.push_back(operand.code == Code::dummy ? frames_[operand.index] : value(operand));
  return buffer;
}

TupleBuffer Evaluator::element(const Formula& formula) {
  if (formula.code == Code::tuple) return operands(formula);
  TupleBuffer single;
  single.push_back(value(formula));
  return single;
}

TupleBuffer Evaluator::indices(const Indexing& indexing) const {
  TupleBuffer tuple;
  tuple.append(frames_.slots(indexing.first_slot, indexing.dimension()));
  return tuple;
}

Value Evaluator::builtin(const Formula& formula) {
  std::vector<Value> values;
  values.reserve(formula.operands.size());
  for (const Formula& operand : formula.operands) values.push_back(value(operand));
  return builtins()[formula.index].evaluate({model_, values, formula.span});
}

double Evaluator::arithmetic(const Formula& formula) {
  double result = number(formula.operands[0]);
  if (formula.op == Op::negate) return -result;
  if (formula.op == Op::remainder) return remainder_of(model_, result, number(formula.operands[1]), formula.span);
  for (const Formula& operand : std::span(formula.operands).subspan(1))
    result = checked_arithmetic(formula.op, result, number(operand), formula.span);
  return result;
}

double Evaluator::accumulate(const Formula& formula) {
  const bool adds = formula.code == Code::sum_over;
  double result = adds ? 0 : 1;
  for_each_tuple(*this, *formula.indexing, [&] {
    result = checked_arithmetic(adds ? Op::sum : Op::multiply, result, number(formula.operands[0]), formula.span);
  });
  return result;
}

Value Evaluator::concatenation(const Formula& formula) {
  std::string text;
  for (const Formula& operand : formula.operands) text += model_.symbols->text(value(operand));
  return BuiltinCall{model_, {}, formula.span}.string(text);
}

bool Evaluator::truth(const Formula& formula) {
  switch (formula.code) {
    case Code::logic: return logic(formula);
    case Code::for_all: return for_each_tuple(*this, *formula.indexing, [&] { return truth(formula.operands[0]); });
    case Code::exists: return !for_each_tuple(*this, *formula.indexing, [&] { return !truth(formula.operands[0]); });
    default: return number(formula) != 0;
  }
}

bool Evaluator::logic(const Formula& formula) {
  const std::vector<Formula>& parts = formula.operands;
  const auto holds = [&](const Formula& part) { return truth(part); };
  switch (formula.op) {
    case Op::logical_not: return !truth(parts[0]);
    case Op::logical_and: return std::all_of(parts.begin(), parts.end(), holds);
    case Op::logical_or: return std::any_of(parts.begin(), parts.end(), holds);
    case Op::implies: return truth(parts[0]) ? truth(parts[1]) : parts.size() == 2 || truth(parts[2]);
    case Op::equivalent: return truth(parts[0]) == truth(parts[1]);
    case Op::in: return set_contains(*this, parts[1], element(parts[0]).tuple());
    case Op::within: {
      const SetHandle subset = set_value(*this, parts[0]);
      for (std::size_t k = 0; k < subset->size(); ++k) {
        if (!set_contains(*this, parts[1], (*subset)[k])) return false;
      }
      return true;
    }
    default: {
      const Value left = value(parts[0]);
      const Value middle = value(parts[1]);
      return compare_values(model_, formula.op, left, middle) &&
             (parts.size() == 2 || compare_values(model_, formula.op, middle, value(parts[2])));
    }
  }
}

double Evaluator::atom(const Formula& formula) {
  if (model_.functions[formula.index].shape == Function::Shape::perspective) {
    const double scale = number(formula.operands[1]);
    if (!(scale > 0))
      fail(formula.span, "the value of a perspective needs a positive scale, but it is {}", format_number(scale));
    const Rollback restore([this, outer = std::exchange(divisor_, divisor_ * scale)] { divisor_ = outer; });
    return scale * number(formula.operands[0]);
  }
  std::vector<double> values;
  const std::vector<double> parameters =
      visit_arguments(*this, formula, [&](const Formula& argument) { values.push_back(number(argument)); });
  return atom_value(model_, formula, values, parameters);
}

Value Evaluator::divided_variable(const Formula& formula) {
  const Member member = locate_member(*this, formula);
  const auto* defined = member.entity->as<DefinedVariable>();
  if (defined == nullptr)
    return Value(suffix_value(*this, formula).number() / (member.entity->as<Variable>() != nullptr ? divisor_ : 1));
  frames_.require_room(formula.span);
  const Frame frame(*this, *member.entity, (*member.entity->members)[member.position]);
  return value(defined->definition);
}

SetHandle Evaluator::set(const Formula& formula) { return set_value(*this, formula); }

bool Evaluator::for_each(const Indexing& indexing, Visitor visit) { return for_each_tuple(*this, indexing, visit); }

SetHandle Evaluator::collect(const Indexing& indexing) { return collect_tuples(*this, indexing); }

void Evaluator::for_each_of(const Indexing& indexing, const Set& tuples, Visitor visit) {
  for_each_tuple_of(*this, indexing, tuples, visit);
}

SetHandle Evaluator::members(Entity& entity) { return entity_members(*this, entity); }

Member Evaluator::locate(const Formula& reference) { return locate_member(*this, reference); }

bool Evaluator::has_value(Entity& entity, Tuple subscripts) { return member_has_value(entity, subscripts); }

MemberStates& Evaluator::states(Entity& entity) { return member_states(*this, entity); }

}  // namespace conifer
