// Items of commands and calls, which an indexing expression may repeat.

#include "grammar/spirit.hpp"

namespace conifer::grammar {
namespace {

using syntax::Expr;
using syntax::Op;
using ItemParser = Unit<Expr>::Function;

/// Braces are a set, unless an item follows them.
bool starts_list(std::string_view text) {
  const std::size_t braces = lexical::scan_braces(text);
  if (braces == 0) return false;
  const std::string_view rest = ahead(text.data() + braces, text.data() + text.size());
  const std::string_view token = rest.substr(0, lexical::scan_token(rest));
  if (token.empty() || lexical::is_reserved(token)) return token == "if";
  return lexical::scan_symbol(rest) != token.size() || token == "(" || token == "{" || token == "-" || token == "$";
}

/// Whether parentheses hold a list among their items, so that they are no tuple.
bool starts_group(std::string_view text) {
  if (!text.starts_with('(')) return false;
  int open = 0;
  const Iterator last = text.data() + text.size();
  for (; !text.empty() && !text.starts_with(';'); text = ahead(text.data() + lexical::scan_token(text), last)) {
    open += static_cast<int>(text.starts_with('(')) - static_cast<int>(text.starts_with(')'));
    if (open == 0) break;
    if (open == 1 && (text.starts_with('(') || text.starts_with(',')) && starts_list(ahead(text.data() + 1, last)))
      return true;
  }
  return false;
}

bool parse_item(Iterator& first, Iterator last, State& state, Expr& out, ItemParser parse_single) {
  const std::string_view text = ahead(first, last);
  const bool is_group = starts_group(text);
  if (!is_group && !starts_list(text)) return parse_single(first, last, state, out);
  const Nesting nesting(state, first, last);
  const auto add_item = [&] {
    Expr item;
    if (!parse_item(first, last, state, item, parse_single))
      throw x3::expectation_failure<Iterator>(first, "an expression");
    add_operand(out, std::move(item));
  };
  if (is_group) {
    out.op = Op::tuple;
    for (bool goes_on = "("_t.match(first, last); goes_on; goes_on = ","_t.match(first, last)) add_item();
    if (!")"_t.match(first, last)) throw x3::expectation_failure<Iterator>(first, "`)`");
  } else {
    Expr braces;
    parse_indexing(first, last, state, braces);
    out = wrap(Op::listed, std::move(braces));
    add_item();
  }
  out.span = state.span(text.data(), first);
  return true;
}

}  // namespace

bool parse_operand_item(Iterator& first, Iterator last, State& state, Expr& out) {
  return parse_item(first, last, state, out, parse_operand);
}

bool parse_expression_item(Iterator& first, Iterator last, State& state, Expr& out) {
  return parse_item(first, last, state, out, parse_expression);
}

}  // namespace conifer::grammar
