#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace conifer {

/// Without blanks and comments. A comment that is still open is the last token.
std::vector<std::string_view> tokens_of(std::string_view text);

enum class Completeness {
  open,
  complete,
  unless_continued,  ///< An `if` may yet get an `else`, and a `repeat` an `until`.
};

/// Whether typed input, of at least one token, has reached the end of a statement.
Completeness completeness(std::span<const std::string_view> tokens);

}  // namespace conifer
