// The loop over statements, and the wording of syntax errors.

#include "grammar/parser.hpp"

#include <algorithm>

#include "grammar/encoding.hpp"
#include "grammar/spirit.hpp"

namespace conifer {
namespace {

using namespace grammar;

bool starts_statement(std::string_view text) {
  const std::string_view first_word = text.substr(0, lexical::scan_name(text));
  const auto keywords = statement_keywords();
  return text.starts_with("s.t.") || std::find(keywords.begin(), keywords.end(), first_word) != keywords.end();
}

/// What is wrong with text that is no word of the language at all.
std::optional<std::string> lexical_fault(std::string_view text) {
  if (text.empty()) return std::nullopt;
  if (text.starts_with("/*")) return "this comment is never closed with `*/`";
  if (text.starts_with("//") || text.starts_with('%'))
    return "a comment starts with `#`, or stands between `/*` and `*/`";
  const char32_t code = first_character(text).value_or(Character{}).code;
  if ((code == '"' || code == '\'') && lexical::scan_string(text) == 0) return "this string is not closed on its line";
  if (auto lookalike = describe_lookalike(code)) return lookalike;
  if (code < ' ' || (code >= 0x7F && !is_letter(code))) {
    return fmt::format("the character U+{:04X} cannot stand outside a string or a comment",
                       static_cast<std::uint32_t>(code));
  }
  return std::nullopt;
}

class Parser {
 public:
  Parser(const SourceFile& file, Mode& mode)
      : state_{&file}, at_(file.text.data()), last_(at_ + file.text.size()), mode_(mode) {}

  syntax::Block parse_all() {
    syntax::Block statements;
    while (!ahead(at_, last_).empty()) {
      if (";"_t.match(at_, last_)) continue;
      const Iterator start = at_;
      syntax::Statement statement;
      if (!errors_.attempt([&] { statement = next_statement(); })) {
        recover(start);
      } else if (statement.directive(syntax::Directive::Kind::end) != nullptr) {
        break;
      } else {
        statements.push_back(std::move(statement));
      }
    }
    errors_.throw_if_any();
    return statements;
  }

 private:
  syntax::Statement next_statement() {
    state_ = {state_.file};
    const std::string_view text = ahead(at_, last_);
    fault_ = text.data();
    syntax::Statement statement;
    try {
      if (syntax::Data data; mode_ == Mode::data && parse_data(at_, last_, state_, data)) {
        refuse_swallowed_statement(data);
        return {std::move(data), state_.span(text.data(), at_)};
      }
      if (!parse_statement(at_, last_, state_, statement)) fail_unknown_statement(text);
    } catch (const x3::expectation_failure<Iterator>& failure) {
      fault_ = failure.where();
      fail_expecting(failure.which());
    }
    const auto* data = statement.directive(syntax::Directive::Kind::data);
    if (data == nullptr || !data->argument) mode_ = data != nullptr ? Mode::data : Mode::model;
    return statement;
  }

  /// Without its `;`, a data statement takes the next one for more data. `param name :=` at the start of a line is not.
  void refuse_swallowed_statement(const syntax::Data& data) {
    const SourceFile& file = *state_.file;
    const auto address = [&](std::uint32_t position) { return file.text.data() + (position - file.base); };
    for (const syntax::DataRecord& record : data.records) {
      for (std::size_t k = record.values.size() - std::min<std::size_t>(record.values.size(), 4);
           k < record.values.size(); ++k) {
        const Span span = record.values[k].span;
        const std::string_view text = remaining(address(span.begin), address(span.end));
        if ((text != "param" && text != "set") || *(text.data() - 1) != '\n' || &record == &data.records.back())
          continue;
        const std::uint32_t end = k > 0 ? record.values[k - 1].span.end : span.begin;
        fault_ = text.data() - 1;
        fail({end, end}, "expected `;` before the next `{}`", text);
      }
    }
  }

  [[nodiscard]] Span token_span(std::string_view text) const {
    return state_.span(text.data(), text.data() + lexical::scan_token(text));
  }

  [[noreturn]] void fail_unknown_statement(std::string_view text) const {
    if (const auto fault = lexical_fault(text)) fail(token_span(text), "{}", *fault);
    const std::string_view token = text.substr(0, lexical::scan_token(text));
    if (keywords::is_among(keywords::lacking, token))
      fail(token_span(text), "Conifer does not have AMPL's `{}` statement", token);
    const std::string hint = did_you_mean(token, statement_keywords());
    if (!hint.empty() || lexical::scan_name(text) == 0)
      fail(token_span(text), "expected a statement, found `{}`{}", token, hint);
    fail(token_span(text), "expected a statement, found `{}`; a constraint is written `s.t. name: left <= right;`",
         token);
  }

  [[noreturn]] void fail_expecting(const std::string& expected) const {
    const std::string_view text = ahead(fault_, last_);
    const Span here = state_.span(fault_, fault_);
    if (text.empty()) fail(here, "expected {}, but the input ends here", expected);
    if (const auto fault = lexical_fault(text)) fail(token_span(text), "{}", *fault);
    const std::string_view token = text.substr(0, lexical::scan_token(text));
    const bool on_later_line = std::find(fault_, text.data(), '\n') != text.data();
    if (expected == "`;`" && (on_later_line || starts_statement(text)))
      fail(here, "expected `;` at the end of this statement");
    fail(on_later_line && starts_statement(text) ? here : token_span(text), "expected {}, found {}`{}`", expected,
         lexical::is_reserved(token) && expected == "a name" ? "the reserved word " : "",
         token.substr(0, character_offset(token, 40)));
  }

  /// Moves past a faulty statement: to the next `;` or the next line that begins with a keyword, outside any block.
  void recover(Iterator start) {
    int open = 0;
    for (at_ = start; at_ != last_;) {
      const std::string_view text = ahead(at_, last_);
      const bool past_fault = at_ != start && at_ >= fault_;
      if (text.starts_with("/*")) {
        at_ = last_;
        return;
      }
      // A keyword in the first column ends even a statement whose braces are unbalanced.
      if (past_fault && starts_statement(text) && std::find(at_, text.data(), '\n') != text.data() &&
          (open <= 0 || *(text.data() - 1) == '\n'))
        return;
      at_ = text.data() + lexical::scan_token(text);
      open += static_cast<int>(text.starts_with('{')) - static_cast<int>(text.starts_with('}'));
      if (text.starts_with(';') && open <= 0 && at_ > fault_) return;
    }
  }

  State state_;
  Iterator at_;
  Iterator last_;
  Iterator fault_ = nullptr;  ///< How far the current statement is known to be sound.
  Mode& mode_;
  ErrorList errors_;
};

}  // namespace

syntax::Block parse(const SourceFile& file, Mode mode) { return parse_part(file, mode); }

syntax::Block parse_part(const SourceFile& file, Mode& mode) {
  return about(Subject::syntax, [&] { return Parser(file, mode).parse_all(); });
}

std::span<const std::string> statement_keywords() {
  static const std::vector<std::string> words(std::begin(keywords::statements), std::end(keywords::statements));
  return words;
}

}  // namespace conifer
