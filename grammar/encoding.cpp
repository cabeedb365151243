#include "grammar/encoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdint>

namespace conifer {
namespace {

using namespace std::string_view_literals;

constexpr char32_t replacement_character = 0xFFFD;

char32_t byte_at(std::string_view text, std::size_t position) { return static_cast<unsigned char>(text[position]); }
bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; }
bool is_surrogate(char32_t code) { return code >= 0xD800 && code < 0xE000; }

void append_utf8(std::string& out, char32_t code) {
  if (code > 0x10FFFF || is_surrogate(code)) code = replacement_character;
  const unsigned tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> lead{0, 0xC0, 0xE0, 0xF0};
  out += static_cast<char>(lead[tail] | code >> 6 * tail);
  for (unsigned k = tail; k-- > 0;) out += static_cast<char>(0x80U | (code >> 6 * k & 0x3FU));
}

DecodedText from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  const auto unit = [&](std::size_t at) {
    char32_t code = 0;
    for (std::size_t k = 0; k < width; ++k) code = code << 8U | byte_at(bytes, at + (big_endian ? k : width - 1 - k));
    return code;
  };
  std::string out;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    char32_t code = unit(at);
    if (code >> 10U == 0x36 && at + 2 * width <= bytes.size() && unit(at + width) >> 10U == 0x37) {
      at += width;
      code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(at) & 0x3FFU));
    }
    append_utf8(out, code);
  }
  return {std::move(out)};
}

/// UTF-8 with a few stray bytes stays UTF-8. Otherwise every byte is Windows-1252.
DecodedText from_narrow(std::string bytes) {
  std::size_t invalid = 0;
  std::size_t multibyte = 0;
  for (std::string_view rest = bytes; !rest.empty();) {
    const auto character = first_character(rest);
    invalid += character ? 0 : 1;
    multibyte += character && character->bytes > 1 ? 1 : 0;
    rest.remove_prefix(character ? character->bytes : 1);
  }
  if (invalid == 0) return {std::move(bytes)};
  constexpr std::u32string_view high = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  DecodedText result{"", multibyte <= invalid};
  for (std::string_view rest = bytes; !rest.empty();) {
    const char32_t byte = byte_at(rest, 0);
    const Character legacy{byte >= 0x80 && byte < 0xA0 ? high[byte - 0x80] : byte, 1};
    const Character character = result.is_guessed ? legacy : first_character(rest).value_or(legacy);
    append_utf8(result.text, character.code);
    rest.remove_prefix(character.bytes);
  }
  return result;
}

DecodedText to_utf8(std::string bytes) {
  const std::string_view view = bytes;
  if (view.starts_with("\xFF\xFE\0\0"sv)) return from_wide(view.substr(4), 4, false);
  if (view.starts_with("\0\0\xFE\xFF"sv)) return from_wide(view.substr(4), 4, true);
  if (view.starts_with("\xFF\xFE")) return from_wide(view.substr(2), 2, false);
  if (view.starts_with("\xFE\xFF")) return from_wide(view.substr(2), 2, true);
  if (view.size() >= 4 && (view[0] == 0) != (view[1] == 0) && (view[0] == 0) == (view[2] == 0)) {
    return from_wide(view, 2, view[0] == 0);
  }
  if (view.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  return from_narrow(std::move(bytes));
}

}  // namespace

DecodedText decode_text(std::string bytes) {
  DecodedText decoded = to_utf8(std::move(bytes));
  std::string& text = decoded.text;
  std::size_t size = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\r') {
      text[size++] = text[at];
    } else if (const std::size_t next = at + (text[at + 1] == '\r' ? 2 : 1); text[next] != '\n') {
      text[size++] = '\n';  // A lone CR. CR LF, and the CR CR LF of a file converted twice, end at their LF.
    }
  }
  if (size > 0 && text[size - 1] == '\x1A') --size;  // The end-of-file mark of DOS editors.
  text.resize(size);
  return decoded;
}

std::optional<Character> first_character(std::string_view text) {
  const char32_t lead = byte_at(text, 0);
  if (lead < 0x80) return Character{lead, 1};
  const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < size) return std::nullopt;
  char32_t code = lead & (0x7FU >> size);
  for (std::size_t k = 1; k < size; ++k) {
    if (!is_continuation(text[k])) return std::nullopt;
    code = code << 6U | (byte_at(text, k) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  if (code < least[size] || code > 0x10FFFF || is_surrogate(code)) return std::nullopt;
  return Character{code, size};
}

std::size_t count_characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::count_if(text.begin(), text.end(), is_continuation));
}

std::size_t character_offset(std::string_view text, std::size_t position) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (!is_continuation(text[at]) && position-- == 0) return at;
  }
  return text.size();
}

bool is_space(char32_t code) {
  return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 || (code >= 0x2000 && code <= 0x200B) ||
         code == 0x202F || code == 0x3000 || code == 0xFEFF;
}

bool is_letter(char32_t code) {
  if (code < 0x80) return code == '_' || ((code | 0x20U) >= 'a' && (code | 0x20U) <= 'z');
  const bool symbol = code < 0xC0 || code == 0xD7 || code == 0xF7 || (code >= 0x2000 && code <= 0x3003) ||
                      (code >= 0xFE00 && code <= 0xFFFF);
  return !symbol;
}

std::optional<std::string> describe_lookalike(char32_t code) {
  struct Lookalike {
    std::u32string_view codes;
    std::string_view name;
    std::string_view ascii;
  };
  static constexpr std::array<Lookalike, 13> table{{{U"−", "a typographic minus sign", "-"},
                                                    {U"‐‑‒–—\u00AD", "a typographic dash", "-"},
                                                    {U"‘’‚´′", "a typographic single quote", "'"},
                                                    {U"“”„«»″", "a typographic double quote", "\""},
                                                    {U"×∗·⋅", "a multiplication sign", "*"},
                                                    {U"÷", "a division sign", "/"},
                                                    {U"≤", "a less-than-or-equal sign", "<="},
                                                    {U"≥", "a greater-than-or-equal sign", ">="},
                                                    {U"≠", "a not-equal sign", "!="},
                                                    {U"∈", "an element sign", "in"},
                                                    {U"²", "a superscript two", "^2"},
                                                    {U"…", "an ellipsis", ".."},
                                                    {U"∞", "an infinity sign", "Infinity"}}};
  for (const Lookalike& entry : table) {
    if (entry.codes.find(code) == std::u32string_view::npos) continue;
    std::string character;
    append_utf8(character, code);
    return fmt::format("`{}` is {} (U+{:04X}); type `{}` instead", character, entry.name,
                       static_cast<std::uint32_t>(code), entry.ascii);
  }
  return std::nullopt;
}

}  // namespace conifer
