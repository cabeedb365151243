#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace conifer {

struct DecodedText {
  std::string text;
  bool is_guessed = false;  ///< Nothing in the bytes says that they are Windows-1252.
};

/// Turns the bytes of a text file into UTF-8 with line feeds. UTF-8, UTF-16 and UTF-32 are known by their byte-order
/// mark, and UTF-16 also by its zero bytes. What is not UTF-8 is read as Windows-1252, which includes the printable
/// part of Latin-1.
DecodedText decode_text(std::string bytes);

struct Character {
  char32_t code = 0;
  std::size_t bytes = 1;
};

/// The first character of non-empty UTF-8 text, or nothing if its bytes are invalid.
std::optional<Character> first_character(std::string_view text);

std::size_t count_characters(std::string_view text);

/// The byte offset of the character at `position`, counted from 0, or the size of the text if it has fewer.
std::size_t character_offset(std::string_view text, std::size_t position);

/// Whether a character is white space, the no-break and zero-width kinds included.
bool is_space(char32_t code);

/// Whether a character may be part of a name. Outside ASCII, all but spaces, punctuation and symbols may.
bool is_letter(char32_t code);

/// Names a character that word processors put in place of an ASCII one, and says what to type instead.
std::optional<std::string> describe_lookalike(char32_t code);

}  // namespace conifer
