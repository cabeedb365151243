#pragma once

#include <optional>
#include <string>
#include <string_view>

/// The words of the language. Each `scan` function takes the text that remains and returns the length of the word at
/// its start, or 0 if there is none.
namespace conifer::lexical {

/// White space and comments. An unclosed comment is not blank.
std::size_t scan_blank(std::string_view text);
std::size_t scan_name(std::string_view text);
/// An unsigned number. The point of `1..n` is not part of it.
std::size_t scan_number(std::string_view text);
/// A string in single or double quotes, in which a doubled quote stands for itself.
std::size_t scan_string(std::string_view text);
/// The longest operator or punctuation mark.
std::size_t scan_symbol(std::string_view text);
/// An unquoted word of a data section: letters, digits, `+`, `-` and `.`.
std::size_t scan_data_word(std::string_view text);
/// An unquoted file name or option value.
std::size_t scan_bare_word(std::string_view text);
/// Any word, or else one character.
std::size_t scan_token(std::string_view text);
/// From `{` to the matching `}`, provided that there is no `;` between them, which would make it a block.
std::size_t scan_braces(std::string_view text);

bool is_reserved(std::string_view name);

/// The contents of what `scan_string` found.
std::string unquote(std::string_view literal);

/// The value of text that is exactly a signed decimal number. It is infinite if the number is too large for a double.
std::optional<double> to_number(std::string_view text);

/// The same two where only a number can stand, so that Fortran's `1.5D2` is one. In data it may be a code.
std::size_t scan_amount(std::string_view text);
std::optional<double> to_amount(std::string_view text);

}  // namespace conifer::lexical
