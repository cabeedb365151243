#include "frontend/model/expression_text.hpp"

#include <fmt/core.h>

#include <cmath>

namespace conifer {
namespace {

constexpr int digits = 10;
/// Shared subexpressions can make the text of a deep expression exponentially long.
constexpr int deepest = 16;

}  // namespace

std::string ExpressionText::of(const Row& row) const {
  const auto terms = graph_.is(row.body, Graph::Op::sum) ? graph_.operands(row.body) : std::span<const Term>();
  if (terms.size() == 1 && terms[0].coefficient == 1 && is_condition(construct_of(terms[0].ref)) && row.lower == 1 &&
      row.upper >= 1)
    return of(terms[0].ref);
  const std::string body = of(row.body);
  const std::string lower = format_number(row.lower, digits);
  const std::string upper = format_number(row.upper, digits);
  if (row.lower == row.upper) return body + " = " + lower;
  if (std::isinf(row.lower)) return std::isinf(row.upper) ? body : body + " <= " + upper;
  return std::isinf(row.upper) ? body + " >= " + lower : fmt::format("{} <= {} <= {}", lower, body, upper);
}

std::string ExpressionText::write(Ref ref, int depth) const {
  ref = meaning_of(ref);
  if (ref.is_variable()) return ref.index() < instance_.variable_count() ? instance_.variable_name(ref.index()) : "...";
  if (depth > deepest) return "...";
  if (graph_.op(ref) == Graph::Op::sum) return sum(ref, depth);
  if (construct_of(ref) != Construct::none) return construct(ref, depth);
  if (graph_.op(ref) == Graph::Op::call) return call(ref, depth);
  const char symbol = graph_.op(ref) == Graph::Op::product ? '*' : graph_.op(ref) == Graph::Op::quotient ? '/' : '^';
  return operand(graph_.operands(ref)[0].ref, depth) + symbol + operand(graph_.operands(ref)[1].ref, depth);
}

std::string ExpressionText::operand(Ref ref, int depth) const {
  ref = meaning_of(ref);
  const bool bare = ref.is_variable() || (graph_.is_constant(ref) && graph_.offset(ref) >= 0) ||
                    (graph_.is(ref, Graph::Op::call) && construct_of(ref) == Construct::none &&
                     !functions_[graph_.function(ref)].name.starts_with("x^"));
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
    const Construct kind = construct_of(meaning_of(term.ref));
    text += is_condition(kind) || kind == Construct::choice ? operand(term.ref, depth) : write(term.ref, depth + 1);
  }
  if (const double offset = graph_.offset(ref); offset != 0 || text.empty()) {
    add_sign(offset);
    text += format_number(std::abs(offset), digits);
  }
  return text;
}

Construct ExpressionText::construct_of(Ref ref) const {
  return graph_.is(ref, Graph::Op::call) ? functions_[graph_.function(ref)].construct : Construct::none;
}

Ref ExpressionText::meaning_of(Ref ref) const {
  if (!ref.is_variable() || meanings_ == nullptr) return ref;
  const auto found = meanings_->find(ref.index());
  return found == meanings_->end() ? ref : found->second;
}

std::string ExpressionText::numbers(Numbers values) const {
  std::string text;
  for (const double value : values.first(std::min(values.size(), most_terms_)))
    text += (text.empty() ? "" : ", ") + format_number(value, digits);
  return values.size() > most_terms_ ? text + ", ..." : text;
}

std::string ExpressionText::joined(Ref ref, std::string_view separator, int depth) const {
  std::string text;
  std::size_t count = 0;
  for (const Term& part : graph_.operands(ref)) {
    if (count > 0) text += construct_of(ref) == Construct::implication && count == 2 ? " else " : separator;
    if (count++ == most_terms_) return text + "...";
    text += construct_of(part.ref) > Construct::negation ? operand(part.ref, depth) : write(part.ref, depth + 1);
  }
  return text;
}

std::string ExpressionText::comparison(Ref ref, bool negated, int depth) const {
  const Ref body = graph_.operands(ref)[0].ref;
  const std::string text = construct_of(body) == Construct::none ? write(body, depth + 1) : operand(body, depth);
  const Numbers sides = graph_.parameters(ref);
  if (sides[0] == sides[1]) return text + (negated ? " != " : " = ") + numbers(sides.first(1));
  if (std::isinf(sides[0])) return text + (negated ? " > " : " <= ") + numbers(sides.last(1));
  if (std::isinf(sides[1])) return text + (negated ? " < " : " >= ") + numbers(sides.first(1));
  const std::string both = fmt::format("{} <= {} <= {}", numbers(sides.first(1)), text, numbers(sides.last(1)));
  return negated ? "not (" + both + ")" : both;
}

std::string ExpressionText::construct(Ref ref, int depth) const {
  const auto parts = graph_.operands(ref);
  const Numbers parameters = graph_.parameters(ref);
  switch (construct_of(ref)) {
    case Construct::comparison: return comparison(ref, false, depth);
    case Construct::negation:
      return construct_of(parts[0].ref) == Construct::comparison ? comparison(parts[0].ref, true, depth)
                                                                 : "not " + operand(parts[0].ref, depth);
    case Construct::all: return joined(ref, " and ", depth);
    case Construct::any: return joined(ref, " or ", depth);
    case Construct::implication: return joined(ref, " ==> ", depth);
    case Construct::equivalence: return joined(ref, " <==> ", depth);
    case Construct::choice:
      return fmt::format("if {} then {} else {}", write(parts[0].ref, depth + 1), operand(parts[1].ref, depth),
                         operand(parts[2].ref, depth));
    case Construct::slopes:
      return fmt::format("<<{}; {}>> {}", numbers(parameters.first(parameters.size() / 2)),
                         numbers(parameters.subspan(parameters.size() / 2)), operand(parts[0].ref, depth));
    default: return call(ref, depth);
  }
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
