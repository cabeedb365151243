#include <cmath>

#include "grammar/spirit.hpp"
#include "grammar/watch.hpp"

namespace conifer::grammar {
namespace {

/// Takes the next word if `scan` finds one.
template <typename Scan>
std::string_view take_word(Iterator& first, Iterator last, Scan scan) {
  const std::string_view text = ahead(first, last);
  const std::size_t size = scan(text);
  Watch::step();
  if (size > 0) first = text.data() + size;
  return text.substr(0, size);
}

Span span_of(const State& state, std::string_view text) { return state.span(text.data(), text.data() + text.size()); }

double finite(double value, Span span) {
  if (!std::isfinite(value)) fail(span, "this number is too large; the largest is about 1.8e308");
  return value;
}

}  // namespace

bool Token::match(Iterator& first, Iterator last) const {
  const std::string_view next = ahead(first, last);
  if (!next.starts_with(text) || lexical::scan_token(next) > text.size()) return false;
  first = next.data() + text.size();
  return true;
}

Nesting::Nesting(State& state, Iterator first, Iterator last) : state_(state) {
  if (state.depth >= limits::nesting) fail_too_deep(span_of(state, ahead(first, last).substr(0, 1)));
  ++state.depth;
}

void fail_too_deep(Span span) {
  fail(span, "this is nested more than {} levels deep, which is the limit", limits::nesting);
}

bool parse_name(Iterator& first, Iterator last, State& state, syntax::Name& out) {
  const std::string_view text = take_word(first, last, [](std::string_view rest) {
    const std::size_t size = lexical::scan_name(rest);
    return lexical::is_reserved(rest.substr(0, size)) || rest.starts_with("s.t.") ? 0 : size;
  });
  out = {std::string(text), span_of(state, text)};
  return !text.empty();
}

bool parse_string(Iterator& first, Iterator last, State& state, syntax::Name& out) {
  const std::string_view text = take_word(first, last, lexical::scan_string);
  out = {lexical::unquote(text), span_of(state, text)};
  return !text.empty();
}

bool parse_word(Iterator& first, Iterator last, State& state, syntax::Name& out) {
  if (parse_string(first, last, state, out)) return true;
  const std::string_view text = take_word(first, last, lexical::scan_bare_word);
  out = {std::string(text), span_of(state, text)};
  return !text.empty();
}

bool parse_number(Iterator& first, Iterator last, State& state, double& out) {
  const std::string_view text = take_word(first, last, lexical::scan_amount);
  if (text.empty()) return false;
  const std::string_view rest = remaining(first, last);
  if (const std::string_view glued = rest.substr(0, lexical::scan_name(rest));
      !glued.empty() && !lexical::is_reserved(glued)) {
    fail(state.span(text.data(), first + glued.size()),
         "a name cannot start with a digit; for a product, write `{}*{}`", text, glued);
  }
  out =
      finite((text.find_first_of("dD") == std::string_view::npos ? lexical::to_number(text) : lexical::to_amount(text))
                 .value_or(0),
             span_of(state, text));
  return true;
}

bool parse_relation(Iterator& first, Iterator last, State& /*state*/, syntax::Op& out) {
  using enum syntax::Op;
  static constexpr std::array<std::pair<Token, syntax::Op>, 8> relations{{{"<="_t, less_equal},
                                                                          {">="_t, greater_equal},
                                                                          {"="_t, equal},
                                                                          {"=="_t, equal},
                                                                          {"<"_t, less},
                                                                          {">"_t, greater},
                                                                          {"<>"_t, not_equal},
                                                                          {"!="_t, not_equal}}};
  for (const auto& [token, op] : relations) {
    if (token.match(first, last)) {
      out = op;
      return true;
    }
  }
  return false;
}

bool parse_datum(Iterator& first, Iterator last, State& state, syntax::Datum& out) {
  using Kind = syntax::Datum::Kind;
  std::string_view text = take_word(first, last, lexical::scan_data_word);
  if (text.empty()) {
    text = take_word(first, last,
                     [](std::string_view rest) { return rest.starts_with('*') ? 1 : lexical::scan_string(rest); });
    out = {text == "*" ? Kind::star : Kind::quoted, span_of(state, text)};
    return !text.empty();
  }
  out = {text == "." ? Kind::dot : Kind::word, span_of(state, text)};
  if (const auto number = lexical::to_number(text)) out = {Kind::number, out.span, finite(*number, out.span)};
  return true;
}

}  // namespace conifer::grammar
