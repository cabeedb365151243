#include "grammar/diagnostic.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "grammar/encoding.hpp"
#include "grammar/limits.hpp"

namespace conifer {
namespace {

/// The line and its caret. A long line is cut to a window around the caret.
std::string excerpt(const Location& location, std::string_view tint, std::string_view plain) {
  constexpr std::size_t window = 140;
  const std::size_t skipped = location.column > window - 20 ? location.column - window / 2 : 0;
  std::string_view rest = location.text;
  rest.remove_prefix(character_offset(rest, skipped));
  std::string shown(rest.substr(0, character_offset(rest, window)));
  const bool cut = shown.size() < rest.size();
  // Tabs would misplace the caret, and other control characters would reach the terminal.
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  const std::size_t before = location.column - 1 - skipped;
  const std::size_t width = std::clamp<std::size_t>(location.width, 1, window - before);
  const std::string_view lead = skipped > 0 ? "..." : "";
  const std::string number = fmt::format("{:5}", location.line);
  return fmt::format("{} | {}{}{}\n{} | {}{}^{}{}\n", number, lead, shown, cut ? "..." : "",
                     std::string(number.size(), ' '), std::string(lead.size() + before, ' '), tint,
                     std::string(width - 1, '~'), plain);
}

/// The Damerau-Levenshtein distance, with adjacent transpositions only.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older = std::exchange(old, row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

void InputError::add_note(std::string message, Span span) {
  constexpr std::size_t most_notes = 6;
  std::vector<Note>& notes = diagnostics_.back().notes;
  if (notes.size() < most_notes) notes.push_back({std::move(message), span});
}

void ErrorList::add(const InputError& error) {
  for (const Diagnostic& diagnostic : error.diagnostics()) {
    const auto same = [&](const Diagnostic& d) {
      return d.message == diagnostic.message && d.span.begin == diagnostic.span.begin;
    };
    if (std::none_of(diagnostics_.begin(), diagnostics_.end(), same)) diagnostics_.push_back(diagnostic);
  }
  if (diagnostics_.size() >= limits::errors) throw_if_any();
}

void ErrorList::throw_if_any() {
  if (!diagnostics_.empty()) throw InputError(std::exchange(diagnostics_, {}));
}

std::string render(const Location& location, std::string_view label, std::string_view message, bool colour) {
  const std::string_view tint = !colour            ? ""
                                : label == "error" ? "\033[1;31m"
                                : label == "note"  ? "\033[1;36m"
                                                   : "\033[1;33m";
  const std::string_view plain = colour ? "\033[0m" : "";
  const std::string headline = fmt::format("{}{}:{} {}\n", tint, label, plain, message);
  if (location.line == 0) return (location.file.empty() ? "" : location.file + ": ") + headline;
  if (!location.cell.empty())
    return fmt::format("{}:{}: {}{}", location.file, location.cell, headline, excerpt(location, tint, plain));
  return fmt::format("{}:{}:{}: {}{}", location.file, location.line, location.column, headline,
                     excerpt(location, tint, plain));
}

std::string render(const Diagnostic& diagnostic, const Sources& sources, bool colour) {
  const auto place = [&](Span span) { return span.known() ? sources.locate(span) : Location{}; };
  std::string text = render(place(diagnostic.span), diagnostic.severity == Severity::error ? "error" : "warning",
                            diagnostic.message, colour);
  for (const Note& note : diagnostic.notes) {
    text += (note.span.known() ? "" : "  ") + render(place(note.span), "note", note.message, colour);
  }
  return text;
}

std::string did_you_mean(std::string_view word, std::span<const std::string> candidates) {
  constexpr std::size_t longest_word = 100;
  if (word.size() > longest_word) return "";
  const std::string* nearest = nullptr;
  std::size_t distance = (word.size() + 1) / 3 + 1;
  for (const std::string& candidate : candidates) {
    if (candidate == word || candidate.size() > word.size() + distance) continue;
    if (const std::size_t d = edit_distance(lower_case(word), lower_case(candidate)); d < distance) {
      distance = d;
      nearest = &candidate;
    }
  }
  return nearest != nullptr ? fmt::format("; did you mean `{}`?", *nearest) : "";
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

}  // namespace conifer
