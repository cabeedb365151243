#include "frontend/evaluate/operators.hpp"

#include <cmath>
#include <utility>

#include "frontend/evaluate/builtins.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/lexical.hpp"

namespace conifer {
namespace {

using syntax::Op;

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

double checked_arithmetic(Op op, double a, double b, Span span) {
  const double result = unchecked(op, a, b);
  if (std::isfinite(result)) return result;
  if (((op == Op::divide || op == Op::quotient) && b == 0) || (op == Op::power && a == 0))
    fail(span, "division by zero");
  if (std::isnan(result)) fail(span, "this is not defined for {} and {}", format_number(a), format_number(b));
  if (std::isfinite(a) && std::isfinite(b))
    fail(span, "this overflows for {} and {}", format_number(a), format_number(b));
  return result;
}

bool compare_values(Model& model, Op relation, Value a, Value b) {
  const Symbols& symbols = *model.symbols;
  if (a.is_number() != b.is_number()) {
    const auto [number, string] = a.is_number() ? std::pair(a, b) : std::pair(b, a);
    const bool orders = relation != Op::equal && relation != Op::not_equal;
    if (!model.table_codes.empty() && (orders || lexical::to_number(symbols.text(string)) == number.number()))
      warn_if_table_code(model, string);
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

double string_as_number(Model& model, Value string, Span span) {
  warn_if_table_code(model, string);
  return to_number(string, *model.symbols, span);
}

double remainder_of(Model& model, double a, double b, Span span) {
  const double floored = checked_arithmetic(Op::remainder, a, b, span);
  const bool differs = b != 0 && floored != std::fmod(a, b);
  return differs &&
                 model.follows_ampl(
                     span, "this `mod` takes the sign of its right side, as in MathProg, and in AMPL that of its left")
             ? std::fmod(a, b)
             : floored;
}

}  // namespace conifer
