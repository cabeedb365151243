#include "dcp/conic/formats/line_reader.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <locale>
#include <optional>
#include <system_error>
#include <utility>

#include "grammar/watch.hpp"

namespace conifer {
namespace {

constexpr unsigned block_size = 1U << 14U;
constexpr std::size_t longest_line = 1U << 26U;

/// An object, so that the searches take it in line.
constexpr auto is_blank = [](char c) {
  return c == ' ' || (c < ' ' && (c == '\t' || c == '\v' || c == '\f' || c == '\x1A'));
};

std::optional<double> parse_field(std::string_view digits) {
  if (digits.starts_with('+') && !digits.starts_with("+-")) digits.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc::invalid_argument || end != digits.data() + digits.size() || std::isnan(value))
    return std::nullopt;
  const bool overflows = error == std::errc::result_out_of_range && digits.find('-', 1) == std::string_view::npos;
  return !overflows ? value : digits.starts_with('-') ? -infinity : infinity;
}

}  // namespace

std::string lowered(std::string_view word) {
  std::string text(word);
  for (char& c : text) c = std::tolower(c, std::locale::classic());
  return text;
}

LineReader::LineReader(const std::string& path, char comment)
    : path_(path), comment_(comment), file_(gzopen(path.c_str(), "rbe"), gzclose) {
  if (!file_) fail(0, "cannot read this file: " + std::generic_category().message(errno));
}

bool LineReader::fill() {
  Watch::step(block_size);
  buffer_.resize(block_size);
  const int size = gzread(file_.get(), buffer_.data(), block_size);
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (size < 0 || (size == 0 && status != Z_OK)) {
    fields_.clear();
    fail(0, status == Z_ERRNO ? "cannot read this file: " + std::generic_category().message(errno)
                              : "the compressed data is damaged or cut short");
  }
  buffer_.resize(size);
  position_ = 0;
  if (encoding_ == Encoding::unknown) {
    const bool little = buffer_.starts_with("\xFF\xFE");
    const bool big = buffer_.starts_with("\xFE\xFF");
    const bool unmarked = size >= 2 && (buffer_[0] == 0) != (buffer_[1] == 0);
    encoding_ = little || (unmarked && buffer_[1] == 0) ? Encoding::little_endian
                : big || unmarked                       ? Encoding::big_endian
                                                        : Encoding::narrow;
    position_ = little || big ? 1 : buffer_.starts_with("\xEF\xBB\xBF") ? 3 : 0;
  }
  if (encoding_ != Encoding::narrow) {
    // Only comments may hold more than ASCII.
    const std::size_t low = encoding_ == Encoding::big_endian ? 1 : 0;
    for (std::size_t k = 0; k < buffer_.size() / 2; ++k)
      buffer_[k] = buffer_[2 * k + 1 - low] == 0 ? buffer_[2 * k + low] : '?';
    buffer_.resize(buffer_.size() / 2);
  }
  return position_ < buffer_.size();
}

bool LineReader::read_line() {
  std::string_view piece;
  for (bool started = false;; started = true) {
    if (position_ == buffer_.size() && !fill()) return started;
    if (std::exchange(after_carriage_return_, false) && buffer_[position_] == '\n' && ++position_ == buffer_.size() &&
        !fill())
      return false;
    if (!started) {
      fields_.clear();
      line_.clear();
      ++line_number_;
    }
    piece = std::string_view(buffer_).substr(position_);
    const auto* end =
        std::find_if(piece.begin(), piece.end(), [](char c) { return c <= '\r' && (c == '\n' || c == '\r'); });
    line_.append(piece.data(), static_cast<std::size_t>(end - piece.begin()));
    position_ += static_cast<std::size_t>(end - piece.begin());
    if (line_.size() > longest_line) fail(0, "this line is longer than 64 MB");
    if (end != piece.end()) {
      after_carriage_return_ = buffer_[position_++] == '\r';
      return true;
    }
  }
}

bool LineReader::next() {
  while (read_line()) {
    for (auto at = line_.begin();
         (at = std::find_if_not(at, line_.end(), is_blank)) != line_.end() && *at != comment_;) {
      const auto end = std::find_if(at, line_.end(), is_blank);
      fields_.emplace_back(at, end);
      at = end;
    }
    if (!fields_.empty()) return true;
  }
  return false;
}

void LineReader::expect(std::size_t count, std::string_view what) {
  if (!next()) fail(0, fmt::format("the file ends here, but {} must follow", what));
  if (size() != count)
    fail(size() > count ? count : 0,
         fmt::format("expected {} in {} field{}, but this line has {}", what, count, count == 1 ? "" : "s", size()));
}

double LineReader::number(std::size_t field) const {
  const std::optional<double> value = parse_field(fields_[field]);
  if (!value || std::isinf(*value)) fail(field, "expected a finite number");
  return *value;
}

double LineReader::number_or_infinity(std::size_t field) const {
  const std::optional<double> value = parse_field(fields_[field]);
  if (!value) fail(field, "expected a number");
  return *value;
}

bool LineReader::is_number(std::size_t field) const { return parse_field(fields_[field]).has_value(); }

int LineReader::index(std::size_t field, long long limit, std::string_view what) const {
  const std::string_view digits = fields_[field];
  long long value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc::invalid_argument || end != digits.data() + digits.size())
    fail(field, fmt::format("expected a whole number for the {}", what));
  if (error != std::errc{} || value < 0 || value >= limit) {
    fail(field, limit == 0 ? fmt::format("the file declares no {}", what)
                           : fmt::format("the {} must be from 0 to {}", what, limit - 1));
  }
  return static_cast<int>(value);
}

FileMessage LineReader::message(std::size_t field, std::string text) const {
  FileMessage result{path_, line_number_, 1, 1, line_, std::move(text)};
  if (field < fields_.size()) {
    result.column = static_cast<std::size_t>(fields_[field].data() - line_.data()) + 1;
    result.width = fields_[field].size();
  }
  return result;
}

FileLine LineReader::place() const {
  constexpr std::size_t shown_bytes = 150;
  return {line_number_, line_.substr(0, shown_bytes)};
}

void LineReader::fail_at(std::size_t line, std::string text) const {
  LineReader again(path_, comment_);
  while (again.line_number_ < line && again.next()) {
  }
  FileMessage result = again.message(0, std::move(text));
  result.line = line;
  throw FileError(std::move(result));
}

}  // namespace conifer
