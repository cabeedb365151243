#include "runtime/session/completeness.hpp"

#include <utility>

#include "grammar/lexical.hpp"

namespace conifer {

std::vector<std::string_view> tokens_of(std::string_view text) {
  std::vector<std::string_view> tokens;
  for (text.remove_prefix(lexical::scan_blank(text)); !text.empty(); text.remove_prefix(lexical::scan_blank(text))) {
    tokens.push_back(text.substr(0, text.starts_with("/*") ? text.size() : lexical::scan_token(text)));
    text.remove_prefix(tokens.back().size());
  }
  return tokens;
}

Completeness completeness(std::span<const std::string_view> tokens) {
  int open = 0;
  bool has_block = false;
  bool may_continue = false;
  bool in_slopes = false;
  std::string_view first;
  for (std::size_t k = 0; k < tokens.size(); ++k) {
    // The `;` of `<<...; ...>>` ends nothing.
    if (tokens[k] == "<<") in_slopes = true;
    if (tokens[k] == ";" && std::exchange(in_slopes, false)) {
      if (++k == tokens.size()) return Completeness::open;
      continue;
    }
    const bool starts = open == 0 && (k == 0 || tokens[k - 1] == ";");
    if (starts) first = tokens[k];
    if (starts) has_block = may_continue = false;
    if (open == 0 && (first == "if" || first == "repeat" || first == "else")) may_continue = true;
    open += static_cast<int>(tokens[k] == "{") - static_cast<int>(tokens[k] == "}");
    has_block = has_block || (open > 0 && tokens[k] == ";");
  }
  if (open > 0 && (has_block || tokens.back() != ";" || first == "for" || may_continue)) return Completeness::open;
  if (tokens.back() != ";" && !(tokens.back() == "}" && has_block) && first != "include") return Completeness::open;
  return may_continue && !(first == "repeat" && tokens.back() == ";") ? Completeness::unless_continued
                                                                      : Completeness::complete;
}

}  // namespace conifer
