#include "runtime/explain/construct_text.hpp"

#include <fmt/format.h>

#include "grammar/encoding.hpp"

namespace conifer {

std::string what_it_became(const ConstructAccount& construct) {
  return fmt::format(
      "{}; {} {}", construct.forms.empty() ? "no rows of its own" : fmt::format("{}", fmt::join(construct.forms, ", ")),
      construct.binaries, construct.binaries == 1 ? "binary" : "binaries");
}

std::string construct_listing(std::span<const ConstructAccount> constructs, const Sources& sources) {
  constexpr std::size_t most_characters = 60;
  std::string text;
  for (const ConstructAccount& construct : constructs) {
    const Location place = sources.locate(construct.span);
    const std::string_view whole = sources.text(construct.span);
    const std::string_view shown =
        whole.substr(0, std::min(whole.find_first_of("\r\n"), character_offset(whole, most_characters)));
    text += fmt::format(
        "{}:{}: {}{}{}\n  became {}\n", place.file, place.line, shown, shown.size() < whole.size() ? " ..." : "",
        construct.count > 1 ? fmt::format("  ({} times)", construct.count) : "", what_it_became(construct));
  }
  return text;
}

}  // namespace conifer
