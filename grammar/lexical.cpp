#include "grammar/lexical.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "grammar/encoding.hpp"
#include "grammar/keywords.hpp"

namespace conifer::lexical {
namespace {

bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }

template <typename Predicate>
std::size_t scan_while(std::string_view text, std::size_t at, Predicate accept) {
  while (at < text.size()) {
    const auto byte = static_cast<unsigned char>(text[at]);
    const Character c = byte < 0x80 ? Character{byte, 1} : first_character(text.substr(at)).value_or(Character{});
    if (!accept(c.code)) break;
    at += c.bytes;
  }
  return at;
}

}  // namespace

std::size_t scan_blank(std::string_view text) {
  for (std::size_t at = 0;;) {
    at = scan_while(text, at, is_space);
    const std::string_view rest = text.substr(at);
    if (rest.starts_with('#')) {
      at += std::min(rest.find('\n'), rest.size());
    } else if (const auto close = rest.starts_with("/*") ? rest.find("*/", 2) : std::string_view::npos;
               close != std::string_view::npos) {
      at += close + 2;
    } else {
      return at;
    }
  }
}

std::size_t scan_name(std::string_view text) {
  if (scan_while(text, 0, is_letter) == 0) return 0;
  return scan_while(text, 0, [](char32_t c) { return is_letter(c) || is_digit(c); });
}

std::size_t scan_number(std::string_view text) {
  std::size_t at = scan_while(text, 0, is_digit);
  if (text.substr(at).starts_with('.') && !text.substr(at).starts_with("..")) {
    at = scan_while(text, at + 1, is_digit);
    if (at == 1) return 0;
  }
  if (at > 0 && at + 1 < text.size() && (text[at] == 'e' || text[at] == 'E')) {
    const std::size_t digits = at + (text[at + 1] == '+' || text[at + 1] == '-' ? 2 : 1);
    if (const std::size_t end = scan_while(text, digits, is_digit); end > digits) at = end;
  }
  return at;
}

std::size_t scan_string(std::string_view text) {
  if (!text.starts_with('"') && !text.starts_with('\'')) return 0;
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] == '\n' && text[at - 1] != '\\') return 0;
    if (text[at] == text[0] && (++at == text.size() || text[at] != text[0])) return at;
  }
  return 0;
}

std::size_t scan_symbol(std::string_view text) {
  // `<-` is left out: only tables have it, and elsewhere `x<-1` is a comparison.
  static constexpr std::array<std::string_view, 16> compound{"<==>", "==>", "<==", "<=", ">=", "==", "!=", "<>",
                                                             "**",   "&&",  "||",  ":=", "..", "<<", ">>", "->"};
  if (text.empty() || text.starts_with("/*")) return 0;
  for (const std::string_view symbol : compound) {
    if (text[0] == symbol[0] && text.starts_with(symbol)) return symbol.size();
  }
  return std::string_view("+-*/^&<>=!|.,:;~()[]{}$").find(text[0]) != std::string_view::npos ? 1 : 0;
}

std::size_t scan_data_word(std::string_view text) {
  return scan_while(text, 0,
                    [](char32_t c) { return is_digit(c) || c == '.' || c == '-' || c == '+' || is_letter(c); });
}

std::size_t scan_bare_word(std::string_view text) {
  return scan_while(text, 0, [](char32_t c) {
    return c > ' ' && !is_space(c) && std::u32string_view(U";,#'\"(){}").find(c) == std::u32string_view::npos;
  });
}

std::size_t scan_token(std::string_view text) {
  for (const auto scan : {scan_name, scan_number, scan_string, scan_symbol}) {
    if (const std::size_t size = scan(text); size > 0) return size;
  }
  return character_offset(text, 1);
}

std::size_t scan_braces(std::string_view text) {
  if (!text.starts_with('{')) return 0;
  int open = 0;
  for (std::size_t at = 0; at < text.size() && text[at] != ';'; at += scan_blank(text.substr(at))) {
    if (text[at] == '{') ++open;
    if (text[at] == '}' && --open == 0) return at + 1;
    at += scan_token(text.substr(at));
  }
  return 0;
}

bool is_reserved(std::string_view name) { return keywords::is_among(keywords::reserved, name); }

std::string unquote(std::string_view literal) {
  std::string text;
  for (std::size_t at = 1; at + 1 < literal.size(); ++at) {
    if (literal.substr(at).starts_with("\\\n")) {
      ++at;  // A backslash continues the string on the next line.
      continue;
    }
    text += literal[at];
    if (literal[at] == literal[0]) ++at;
  }
  return text;
}

std::optional<double> to_number(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  if (text.empty() || scan_number(text) != text.size()) return std::nullopt;
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc{}) {
    const bool tiny = text.find('-') != std::string_view::npos || text.starts_with("0.") || text.starts_with('.');
    value = tiny ? 0 : HUGE_VAL;
  }
  return negative ? -value : value;
}

std::size_t scan_amount(std::string_view text) {
  const std::size_t size = scan_number(text);
  if (size == 0 || size + 1 >= text.size() || (text[size] != 'd' && text[size] != 'D')) return size;
  std::string respelt(text.substr(0, size + 1 + scan_data_word(text.substr(size + 1))));
  respelt[size] = 'e';
  return scan_number(respelt);
}

std::optional<double> to_amount(std::string_view text) {
  std::string respelt(text);
  std::ranges::replace_if(
      respelt, [](char c) { return c == 'd' || c == 'D'; }, 'e');
  return to_number(respelt);
}

}  // namespace conifer::lexical
