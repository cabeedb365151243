#include "frontend/expression_text.hpp"

#include <fmt/core.h>

#include <cmath>

namespace conifer {
namespace {

constexpr int digits = 10;
/// Shared subexpressions can make the text of a deep expression exponentially long.
constexpr int deepest = 16;

}  // namespace

std::string ExpressionText::of(const Row& row) const {
  const std::string body = of(row.body);
  const std::string lower = format_number(row.lower, digits);
  const std::string upper = format_number(row.upper, digits);
  if (row.lower == row.upper) return body + " = " + lower;
  if (std::isinf(row.lower)) return std::isinf(row.upper) ? body : body + " <= " + upper;
  return std::isinf(row.upper) ? body + " >= " + lower : fmt::format("{} <= {} <= {}", lower, body, upper);
}

std::string ExpressionText::write(Ref ref, int depth) const {
  if (ref.is_variable()) return instance_.variable_name(ref.index());
  if (depth > deepest) return "...";
  if (graph_.op(ref) == Graph::Op::sum) return sum(ref, depth);
  if (graph_.op(ref) == Graph::Op::call) return call(ref, depth);
  const char symbol = graph_.op(ref) == Graph::Op::product ? '*' : graph_.op(ref) == Graph::Op::quotient ? '/' : '^';
  return operand(graph_.operands(ref)[0].ref, depth) + symbol + operand(graph_.operands(ref)[1].ref, depth);
}

std::string ExpressionText::operand(Ref ref, int depth) const {
  const bool bare = ref.is_variable() || (graph_.is_constant(ref) && graph_.offset(ref) >= 0) ||
                    (graph_.is(ref, Graph::Op::call) && !functions_[graph_.function(ref)].name.starts_with("x^"));
  return bare ? write(ref, depth + 1) : "(" + write(ref, depth + 1) + ")";
}

std::string ExpressionText::sum(Ref ref, int depth) const {
  std::string text;
  const auto add_sign = [&](double value) {
    text += text.empty() ? (value < 0 ? "-" : "") : (value < 0 ? " - " : " + ");
  };
  std::size_t count = 0;
  for (const Term& term : graph_.operands(ref)) {
    if (count++ == most_terms_) return text + " + ...";
    add_sign(term.coefficient);
    if (std::abs(term.coefficient) != 1) text += format_number(std::abs(term.coefficient), digits) + "*";
    text += write(term.ref, depth + 1);
  }
  if (const double offset = graph_.offset(ref); offset != 0 || text.empty()) {
    add_sign(offset);
    text += format_number(std::abs(offset), digits);
  }
  return text;
}

std::string ExpressionText::call(Ref ref, int depth) const {
  const std::string_view name = functions_[graph_.function(ref)].name;
  const Numbers parameters = graph_.parameters(ref);
  const bool is_power = name.starts_with("x^");
  std::string list;
  std::size_t count = 0;
  for (const Term& argument : graph_.operands(ref)) {
    if (count > 0) list += is_power ? " + " : ", ";
    if (count++ == most_terms_) {
      list += "...";
      break;
    }
    list += is_power
                ? operand(argument.ref, depth) + "^" + format_number(parameters.empty() ? 2 : parameters[0], digits)
                : write(argument.ref, depth + 1);
  }
  if (is_power) return count > 1 ? "(" + list + ")" : list;
  for (const double parameter : parameters.last(functions_[graph_.function(ref)].parameters))
    list += ", " + format_number(parameter, digits);
  return fmt::format("{}({})", name, list);
}

}  // namespace conifer
