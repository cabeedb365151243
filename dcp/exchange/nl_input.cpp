#include "dcp/exchange/nl_input.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "grammar/diagnostic.hpp"
#include "grammar/watch.hpp"

namespace conifer {
namespace {

bool is_gap(char c) { return c == ' ' || c == '\t' || c == '\r'; }
bool ends_record(char c) { return c == '\n' || c == '#'; }

}  // namespace

void NlInput::begin_binary(bool is_swapped) {
  at_ = std::min(bytes_.find('\n', at_), bytes_.size() - 1) + 1;
  is_binary_ = true;
  is_swapped_ = is_swapped;
}

bool NlInput::next() {
  while (!is_binary_ && at_ < bytes_.size()) {
    at_ = std::min(bytes_.find('\n', at_), bytes_.size() - 1) + 1;
    if (has_number()) break;
  }
  if (at_ < bytes_.size()) record_ = at_;
  return at_ < bytes_.size();
}

void NlInput::expect(std::string_view what) {
  Watch::step();
  const bool goes_on = next();
  if (!goes_on) fail(fmt::format("the file ends here, but {} must follow", what));
}

char NlInput::letter() { return at_ < bytes_.size() ? bytes_[at_++] : '\0'; }

bool NlInput::has_number() {
  while (at_ < bytes_.size() && is_gap(bytes_[at_])) ++at_;
  return at_ < bytes_.size() && !ends_record(bytes_[at_]);
}

std::string_view NlInput::word(std::string_view what) {
  const bool is_there = has_number();
  if (!is_there) fail(fmt::format("this line lacks {}", what));
  const std::size_t first = at_;
  while (at_ < bytes_.size() && !is_gap(bytes_[at_]) && !ends_record(bytes_[at_])) ++at_;
  return bytes_.substr(first, at_ - first);
}

template <typename Number>
Number NlInput::take(std::string_view what) {
  if (is_binary_) {
    std::array<char, sizeof(Number)> raw{};
    if (bytes_.size() - at_ < raw.size()) fail(fmt::format("the file ends here, but {} must follow", what));
    at_ += bytes_.copy(raw.data(), raw.size(), at_);
    if (is_swapped_) std::ranges::reverse(raw);
    return std::bit_cast<Number>(raw);
  }
  std::string_view text = word(what);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc{} || end != text.end()) fail(fmt::format("expected {}, not `{}`", what, text.substr(0, 40)));
  return value;
}

int NlInput::integer(std::string_view what, int bytes) {
  return is_binary_ && bytes == 2 ? take<std::int16_t>(what) : take<std::int32_t>(what);
}

int NlInput::index(std::size_t limit, std::string_view what) {
  const int value = integer("a whole number");
  if (value >= 0 && static_cast<std::size_t>(value) < limit) return value;
  fail(limit == 0 ? fmt::format("the head of the file declares no {}", what)
                  : fmt::format("the {} must be from 0 to {}, not {}", what, limit - 1, value));
}

int NlInput::count(std::string_view what) {
  const int value = integer(what);
  if (value < 0 || static_cast<std::size_t>(value) > bytes_.size())
    fail(fmt::format("{} cannot be {} in a file of {} bytes", what, value, bytes_.size()));
  return value;
}

double NlInput::real(std::string_view what) {
  const auto value = take<double>(what);
  if (std::isnan(value)) fail(fmt::format("expected {}, not NaN", what));
  return value;
}

std::string NlInput::name() {
  if (!is_binary_) return std::string(word("a name"));
  const std::string_view text =
      bytes_.substr(at_ + sizeof(std::int32_t) <= bytes_.size() ? at_ + sizeof(std::int32_t) : at_);
  const auto size = static_cast<std::size_t>(count("the length of a name"));
  if (size > text.size()) fail("the file ends inside a name");
  at_ += size;
  return std::string(text.substr(0, size));
}

Span NlInput::span() const {
  const std::string_view text = source_.text;
  const std::size_t first = is_binary_ ? 0 : std::min(record_, text.size());
  std::size_t end = first;
  while (end < text.size() && !ends_record(text[end])) ++end;
  while (end > first && is_gap(text[end - 1])) --end;
  return source_.span(first, end);
}

void NlInput::fail(const std::string& message) const {
  if (is_binary_) fail_on_file({}, "{}, at byte {}: {}", source_.name, record_, message);
  fail_on_file(span(), "{}", message);
}

}  // namespace conifer
