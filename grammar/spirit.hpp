#pragma once

// What the grammar's units share: terminals, actions, and the entry points by which they call each other. Only those
// units include this header.

#include <boost/spirit/home/x3.hpp>
#include <string>
#include <string_view>

#include "grammar/diagnostic.hpp"
#include "grammar/keywords.hpp"
#include "grammar/lexical.hpp"
#include "grammar/limits.hpp"
#include "grammar/syntax.hpp"

namespace conifer::grammar {

namespace x3 = boost::spirit::x3;
using Iterator = const char*;

/// What the rules know about the parse in progress.
struct State {
  const SourceFile* file = nullptr;
  int depth = 0;
  bool block_follows = false;  ///< In the test of a `repeat`, where `name {` may be followed by statements.
  bool braces_follow = false;  ///< In the number of an `atleast`, where `name {` is a name and then the indexing.

  [[nodiscard]] Span span(Iterator begin, Iterator end) const {
    const char* text = file->text.data();
    return file->span(static_cast<std::size_t>(begin - text), static_cast<std::size_t>(end - text));
  }
};

template <typename Context>
State& state_of(const Context& context) {
  return x3::get<State>(context).get();
}

inline std::string_view remaining(Iterator first, Iterator last) {
  return {first, static_cast<std::size_t>(last - first)};
}

/// The text from the next word on.
inline std::string_view ahead(Iterator first, Iterator last) {
  const std::string_view text = remaining(first, last);
  return text.substr(lexical::scan_blank(text));
}

/// A parser made of a plain function, so that it is compiled once. `name` is what an error says was expected. On
/// failure the position stays at the end of the last word, which is where a missing `;` belongs.
template <typename Attribute>
struct Unit : x3::parser<Unit<Attribute>> {
  using attribute_type = Attribute;
  static constexpr bool has_attribute = true;
  using Function = bool (*)(Iterator&, Iterator, State&, Attribute&);

  constexpr Unit(const char* description, Function body) : name(description), function(body) {}

  template <typename Context, typename RuleContext, typename Target>
  bool parse(Iterator& first, Iterator last, const Context& context, RuleContext& /*rule*/, Target& target) const {
    if constexpr (std::is_same_v<Target, Attribute>) {
      return function(first, last, state_of(context), target);
    } else {
      Attribute unwanted{};
      return function(first, last, state_of(context), unwanted);
    }
  }

  const char* name;
  Function function;
};

/// A keyword or a symbol, matched as a whole word.
struct Token : x3::parser<Token> {
  using attribute_type = x3::unused_type;
  static constexpr bool has_attribute = false;

  constexpr explicit Token(std::string_view spelling) : text(spelling) {}
  bool match(Iterator& first, Iterator last) const;

  template <typename Context, typename RuleContext, typename Target>
  bool parse(Iterator& first, Iterator last, const Context& /*context*/, RuleContext& /*rule*/,
             Target& /*target*/) const {
    return match(first, last);
  }

  std::string_view text;
};

consteval Token operator""_t(const char* text, std::size_t size) {
  const bool is_word = (*text >= 'a' && *text <= 'z') || (*text >= 'A' && *text <= 'Z');
  if (is_word && !keywords::is_keyword({text, size})) throw std::logic_error("add this word to grammar/keywords.hpp");
  return Token({text, size});
}

/// Gives the attribute of the enclosing rule the span of what `Subject` matches.
template <typename Subject>
struct Spanned : x3::unary_parser<Subject, Spanned<Subject>> {
  using attribute_type = x3::unused_type;
  static constexpr bool has_attribute = false;
  static constexpr bool has_action = true;
  using x3::unary_parser<Subject, Spanned>::unary_parser;

  template <typename Context, typename Node, typename Target>
  bool parse(Iterator& first, Iterator last, const Context& context, Node& node, Target& /*target*/) const {
    const Iterator start = first;
    if (!this->subject.parse(first, last, context, node, x3::unused)) return false;
    node.span = state_of(context).span(ahead(start, first).data(), first);
    return true;
  }
};

template <typename Subject>
constexpr Spanned<Subject> spanned(const Subject& subject) {
  return {subject};
}

/// Counts one level of nesting for as long as it lives.
class Nesting {
 public:
  Nesting(State& state, Iterator first, Iterator last);
  ~Nesting() { --state_.depth; }
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;

 private:
  State& state_;
};

[[noreturn]] void fail_too_deep(Span span);

/// Runs a rule as the body of a `Unit`. Terminals skip the blanks before them, so there is no skipper.
template <typename Rule, typename Attribute>
bool run(const Rule& rule, Iterator& first, Iterator last, State& state, Attribute& attribute) {
  auto reference = std::ref(state);
  return rule.parse(first, last, x3::make_context<State>(reference), x3::unused, attribute);
}

// Actions that fill the members of a rule's attribute.
inline constexpr auto take = [](auto& c) { x3::_val(c) = std::move(x3::_attr(c)); };
template <auto Member>
inline constexpr auto into = [](auto& c) { x3::_val(c).*Member = std::move(x3::_attr(c)); };
template <auto Member>
inline constexpr auto onto = [](auto& c) { (x3::_val(c).*Member).push_back(std::move(x3::_attr(c))); };
template <auto Member, auto Value>
inline constexpr auto mark = [](auto& c) { x3::_val(c).*Member = Value; };

/// Wraps an expression in a unary operator.
syntax::Expr wrap(syntax::Op op, syntax::Expr child);
void add_operand(syntax::Expr& node, syntax::Expr child);

// terminals.cpp
bool parse_name(Iterator& first, Iterator last, State& state, syntax::Name& out);
bool parse_string(Iterator& first, Iterator last, State& state, syntax::Name& out);
bool parse_word(Iterator& first, Iterator last, State& state, syntax::Name& out);
bool parse_number(Iterator& first, Iterator last, State& state, double& out);
bool parse_relation(Iterator& first, Iterator last, State& state, syntax::Op& out);
bool parse_datum(Iterator& first, Iterator last, State& state, syntax::Datum& out);
// expressions.cpp
bool parse_expression(Iterator& first, Iterator last, State& state, syntax::Expr& out);
bool parse_operand(Iterator& first, Iterator last, State& state, syntax::Expr& out);
bool parse_reference(Iterator& first, Iterator last, State& state, syntax::Expr& out);
bool parse_indexing(Iterator& first, Iterator last, State& state, syntax::Expr& out);
// lists.cpp
bool parse_operand_item(Iterator& first, Iterator last, State& state, syntax::Expr& out);
bool parse_expression_item(Iterator& first, Iterator last, State& state, syntax::Expr& out);
// declarations.cpp
bool parse_declaration(Iterator& first, Iterator last, State& state, syntax::Declaration& out);
bool parse_table(Iterator& first, Iterator last, State& state, syntax::Table& out);
bool parse_suffix(Iterator& first, Iterator last, State& state, syntax::SuffixDeclaration& out);
// data.cpp
bool parse_data(Iterator& first, Iterator last, State& state, syntax::Data& out);
// commands.cpp
bool parse_statement(Iterator& first, Iterator last, State& state, syntax::Statement& out);

inline constexpr Unit<syntax::Name> name{"a name", parse_name};
inline constexpr Unit<syntax::Name> string{"a string", parse_string};
/// A string, or a file name or option value without quotes.
inline constexpr Unit<syntax::Name> word{"a word", parse_word};
inline constexpr Unit<syntax::Op> relation{"a comparison", parse_relation};
inline constexpr Unit<syntax::Expr> expression{"an expression", parse_expression};
/// An expression without a comparison or a logical operator at its top.
inline constexpr Unit<syntax::Expr> operand{"an expression", parse_operand};
/// These may also be a list, as `{i in I} x[i]` or `{i in I} (x[i], {j in J} y[i,j])`.
inline constexpr Unit<syntax::Expr> operand_item{"an expression", parse_operand_item};
inline constexpr Unit<syntax::Expr> expression_item{"an expression", parse_expression_item};
/// A name with its subscripts and suffix.
inline constexpr Unit<syntax::Expr> reference{"a name", parse_reference};
inline constexpr Unit<syntax::Expr> indexing{"an indexing expression such as `{i in I}`", parse_indexing};

}  // namespace conifer::grammar

// What a failed expectation says was expected.
namespace boost::spirit::x3 {

template <>
struct get_info<conifer::grammar::Token> {
  using result_type = std::string;
  std::string operator()(const conifer::grammar::Token& token) const { return "`" + std::string(token.text) + "`"; }
};

template <typename Attribute>
struct get_info<conifer::grammar::Unit<Attribute>> {
  using result_type = std::string;
  std::string operator()(const conifer::grammar::Unit<Attribute>& unit) const { return unit.name; }
};

template <typename Subject, typename Action>
struct get_info<action<Subject, Action>> {
  using result_type = std::string;
  std::string operator()(const action<Subject, Action>& p) const { return what(p.subject); }
};

template <typename Left, typename Right>
struct get_info<sequence<Left, Right>> {
  using result_type = std::string;
  std::string operator()(const sequence<Left, Right>& p) const { return what(p.left); }
};

template <typename Left, typename Right>
struct get_info<alternative<Left, Right>> {
  using result_type = std::string;
  std::string operator()(const alternative<Left, Right>& p) const { return what(p.left) + " or " + what(p.right); }
};

}  // namespace boost::spirit::x3
