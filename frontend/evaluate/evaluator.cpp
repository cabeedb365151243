// Numbers, strings and truth.

#include "frontend/evaluate/evaluator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "frontend/evaluate/builtins.hpp"
#include "frontend/evaluate/piecewise_data.hpp"
#include "frontend/model/rollback.hpp"
#include "grammar/lexical.hpp"

namespace conifer {
namespace {

using syntax::Op;
using Code = Formula::Code;

/// The remainder takes the sign of the divisor.
double floored_remainder(double a, double b) {
  if (b == 0) return a;
  const double remainder = std::fmod(a, b);
  return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
}

double unchecked(Op op, double a, double b) {
  switch (op) {
    case Op::sum: return a + b;
    case Op::positive_difference: return a < b ? 0 : a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::quotient: return std::trunc(a / b);
    case Op::remainder: return floored_remainder(a, b);
    default: return std::pow(a, b);
  }
}

/// A model that computes with the month `01` takes it for 1, and would silently find that `m <= 6` and `m + 1 in M`
/// fail.
void warn_if_table_code(Model& model, Value string) {
  const auto found = model.table_codes.find(string.symbol());
  if (found == model.table_codes.end()) return;
  model.warn(found->second,
             fmt::format("`{}` is kept as written, so it is a string, but the model uses it as a number; to read such "
                         "keys as numbers, declare their set `within Reals`",
                         model.symbols->text(string)));
  model.table_codes.clear();
}

}  // namespace

Evaluator::Frame::Frame(Evaluator& evaluator, std::size_t size)
    : evaluator_(evaluator),
      outer_base_(std::exchange(evaluator.base_, evaluator.stack_.size())),
      outer_depth_(evaluator.depth_) {
  evaluator.stack_.resize(evaluator.base_ + size, Value(0));
}

Evaluator::Frame::Frame(Evaluator& evaluator, const Entity& entity, Tuple subscripts)
    : Frame(evaluator, entity.frame_size) {
  constexpr int cost_of_a_reference = 3;
  evaluator.depth_ += entity.depth + cost_of_a_reference;
  for (std::size_t k = 0; k < subscripts.size(); ++k) evaluator.slot(k) = subscripts[k];
}

Evaluator::Frame::~Frame() {
  evaluator_.stack_.resize(evaluator_.base_);
  evaluator_.base_ = outer_base_;
  evaluator_.depth_ = outer_depth_;
}

Value Evaluator::value(const Formula& formula) {
  switch (formula.code) {
    case Code::literal: return formula.value;
    case Code::dummy: return slot(formula.index);
    case Code::parameter: return member_value<Parameter, Value>(formula);
    case Code::variable:
    case Code::suffix:
      return divisor_ == 1 || formula.suffix != Suffix::plain ? suffix(formula) : divided_variable(formula);
    case Code::arithmetic: return formula.op == Op::concatenate ? concatenation(formula) : Value(arithmetic(formula));
    case Code::conditional: return value(formula.operands[truth(formula.operands[0]) ? 1 : 2]);
    case Code::builtin: return builtin(formula);
    case Code::atom: return Value(atom(formula));
    case Code::sum_over:
    case Code::product_over: return Value(accumulate(formula));
    case Code::cardinality: return Value(static_cast<double>(set(formula.operands[0])->size()));
    case Code::position:
    case Code::member:
    case Code::neighbour: return ordered_function(formula);
    case Code::logic:
    case Code::for_all:
    case Code::exists: return Value(truth(formula) ? 1 : 0);
    default: fail(formula.span, "this has no single value");
  }
}

double Evaluator::number(const Formula& formula) {
  const Value result = value(formula);
  if (result.is_number()) return result.number();
  warn_if_table_code(model_, result);
  return to_number(result, *model_.symbols, formula.span);
}

TupleBuffer Evaluator::operands(const Formula& formula) {
  TupleBuffer buffer;
  for (const Formula& operand : formula.operands)
    buffer.push_back(operand.code == Code::dummy ? slot(operand.index) : value(operand));
  return buffer;
}

Value Evaluator::builtin(const Formula& formula) {
  std::vector<Value> values;
  values.reserve(formula.operands.size());
  for (const Formula& operand : formula.operands) values.push_back(value(operand));
  return builtins()[formula.index].evaluate({model_, values, formula.span});
}

double Evaluator::arithmetic(Op op, double a, double b, Span span) {
  const double result = unchecked(op, a, b);
  if (std::isfinite(result)) return result;
  if (((op == Op::divide || op == Op::quotient) && b == 0) || (op == Op::power && a == 0))
    fail(span, "division by zero");
  if (std::isnan(result)) fail(span, "this is not defined for {} and {}", format_number(a), format_number(b));
  if (std::isfinite(a) && std::isfinite(b))
    fail(span, "this overflows for {} and {}", format_number(a), format_number(b));
  return result;
}

double Evaluator::arithmetic(const Formula& formula) {
  double result = number(formula.operands[0]);
  if (formula.op == Op::negate) return -result;
  for (const Formula& operand : std::span(formula.operands).subspan(1))
    result = arithmetic(formula.op, result, number(operand), formula.span);
  return result;
}

double Evaluator::accumulate(const Formula& formula) {
  const bool adds = formula.code == Code::sum_over;
  double result = adds ? 0 : 1;
  for_each(*formula.indexing, [&] {
    result = arithmetic(adds ? Op::sum : Op::multiply, result, number(formula.operands[0]), formula.span);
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
    case Code::for_all: return for_each(*formula.indexing, [&] { return truth(formula.operands[0]); });
    case Code::exists: return !for_each(*formula.indexing, [&] { return !truth(formula.operands[0]); });
    default: return number(formula) != 0;
  }
}

bool Evaluator::compare(Op relation, Value a, Value b) const {
  const Symbols& symbols = *model_.symbols;
  if (a.is_number() != b.is_number()) {
    const auto [number, string] = a.is_number() ? std::pair(a, b) : std::pair(b, a);
    const bool orders = relation != Op::equal && relation != Op::not_equal;
    if (!model_.table_codes.empty() && (orders || lexical::to_number(symbols.text(string)) == number.number()))
      warn_if_table_code(model_, string);
  }
  switch (relation) {
    case Op::less: return symbols.less(a, b);
    case Op::less_equal: return !symbols.less(b, a);
    case Op::greater_equal: return !symbols.less(a, b);
    case Op::greater: return symbols.less(b, a);
    case Op::equal: return a == b;
    default: return a != b;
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
    case Op::in: return contains(parts[1], element(parts[0]).tuple());
    case Op::within: {
      const SetHandle subset = set(parts[0]);
      for (std::size_t k = 0; k < subset->size(); ++k) {
        if (!contains(parts[1], (*subset)[k])) return false;
      }
      return true;
    }
    default: {
      const Value left = value(parts[0]);
      const Value middle = value(parts[1]);
      return compare(formula.op, left, middle) && (parts.size() == 2 || compare(formula.op, middle, value(parts[2])));
    }
  }
}

std::vector<double> Evaluator::arguments(const Formula& atom, const std::function<void(const Formula&)>& visit) {
  const Function& function = model_.functions[atom.index];
  if (function.shape == Function::Shape::matrix || function.shape == Function::Shape::square)
    return matrix_arguments(atom, visit);
  if (function.construct == Construct::slopes) {
    visit(atom.operands[0]);
    return slopes_parameters(*this, atom);
  }
  if (function.construct == Construct::table) {
    for (std::size_t k = 0; k + 1 < atom.operands.size(); k += 2) visit(atom.operands[k]);
    return table_parameters(*this, atom);
  }
  std::vector<double> parameters;
  std::span<const Formula> rest = atom.operands;
  std::size_t count = 0;
  if (atom.indexing) {
    const bool weighted = function.shape == Function::Shape::weighted && rest.size() == 2;
    for_each(*atom.indexing, [&] {
      if (static_cast<double>(++count) > limits::members)
        fail(atom.span, "this has more than {:g} arguments, which is the limit", limits::members);
      visit(rest[0]);
      if (weighted) parameters.push_back(number(rest[1]));
    });
    rest = rest.subspan(weighted ? 2 : 1);
  }
  for (const Formula& argument : rest.first(rest.size() - function.parameters)) visit(argument);
  for (const Formula& parameter : rest.last(function.parameters)) parameters.push_back(number(parameter));
  count += rest.size() - function.parameters;
  if (const char* objection = function.objection != nullptr ? function.objection(count, parameters) : nullptr) {
    fail(atom.span, "`{}` {}", function.name, objection);
  }
  return parameters;
}

std::vector<double> Evaluator::matrix_arguments(const Formula& atom, const std::function<void(const Formula&)>& visit) {
  const Indexing& indexing = *atom.indexing;
  const Function& function = model_.functions[atom.index];
  const SetHandle cells = collect(indexing);
  Set rows(1);
  Set own_columns(1);
  const bool square = function.shape == Function::Shape::square;
  Set& columns = square ? rows : own_columns;
  for (std::size_t k = 0; k < cells->size(); ++k) rows.insert((*cells)[k].first(1));
  for (std::size_t k = 0; k < cells->size(); ++k) columns.insert((*cells)[k].last(1));
  if (cells->empty() || cells->size() != rows.size() * columns.size()) {
    fail(indexing.span, "`{}` needs every entry of a {}matrix, but this gives {} of {} by {}", function.name,
         square ? "square " : "", cells->size(), rows.size(), columns.size());
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < columns.size(); ++j) {
      slot(indexing.first_slot) = rows[i][0];
      slot(indexing.first_slot + 1) = columns[j][0];
      visit(atom.operands[0]);
    }
  }
  return {static_cast<double>(rows.size()), static_cast<double>(columns.size())};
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
      arguments(formula, [&](const Formula& argument) { values.push_back(number(argument)); });
  return apply(formula, values, parameters);
}

void Evaluator::require_symmetric(const Formula& atom, Numbers shape,
                                  const std::function<bool(std::size_t, std::size_t)>& same) const {
  const auto order = static_cast<std::size_t>(shape[0]);
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (same(i * order + j, j * order + i)) continue;
      fail(atom.operands[0].span,
           "`{0}` needs a symmetric matrix, but the entry in row {1}, column {2} differs from that in row {2}, column "
           "{1}{3}",
           model_.functions[atom.index].name, i + 1, j + 1,
           atom.varying ? "; a matrix variable can be declared `symmetric`" : "");
    }
  }
}

double Evaluator::apply(const Formula& atom, Numbers arguments, Numbers parameters) const {
  const Function& function = model_.functions[atom.index];
  if (function.shape == Function::Shape::square) {
    require_symmetric(atom, parameters,
                      [&](std::size_t a, std::size_t b) { return nearly_equal(arguments[a], arguments[b]); });
  }
  const double result = function.value(arguments, parameters);
  const bool from_infinity = std::any_of(arguments.begin(), arguments.end(), [](double x) { return std::isinf(x); });
  if (std::isfinite(result) || (std::isinf(result) && from_infinity)) return result;
  constexpr std::size_t shown = 6;
  fail(atom.span, "`{}` {} at {}{}", function.name, std::isnan(result) ? "is not defined" : "has no finite value",
       fmt::join(arguments.first(std::min(shown, arguments.size())), ", "), arguments.size() > shown ? ", ..." : "");
}

}  // namespace conifer
