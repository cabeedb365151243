#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "dcp/conic/formats/problem_file.hpp"

struct gzFile_s;

namespace conifer {

/// Reads a plain or gzipped text file as lines of fields, and reports errors at their place. It takes any line ending,
/// UTF-8 with or without a byte-order mark, and UTF-16. Blank lines are skipped, and so is all from a field that starts
/// with the comment character.
class LineReader {
 public:
  /// For a format whose comments depend on their place: no field starts with this.
  static constexpr char no_comments = '\n';

  explicit LineReader(const std::string& path, char comment = '#');

  /// Moves to the next line that has fields. Returns false at the end of the file.
  bool next();
  /// Moves to the next line, which must have `count` fields; `what` describes them.
  void expect(std::size_t count, std::string_view what);

  [[nodiscard]] std::size_t size() const { return fields_.size(); }
  [[nodiscard]] std::size_t line_number() const { return line_number_; }
  [[nodiscard]] std::string_view line() const { return line_; }
  /// Replaces the fields by other parts of `line()`, for formats that are not split at blanks.
  void set_fields(std::vector<std::string_view> fields) { fields_ = std::move(fields); }
  void keep_fields(std::size_t count) { fields_.resize(count); }
  [[nodiscard]] std::string_view text(std::size_t field) const { return fields_[field]; }
  /// A finite number.
  [[nodiscard]] double number(std::size_t field) const;
  /// A number that may be infinite: `Inf` or `Infinity` in any case, or too large for a double.
  [[nodiscard]] double number_or_infinity(std::size_t field) const;
  [[nodiscard]] bool is_number(std::size_t field) const;
  /// A whole number in [0, limit).
  [[nodiscard]] int index(std::size_t field, long long limit, std::string_view what) const;

  [[nodiscard]] FileMessage message(std::size_t field, std::string text) const;
  /// The current line, or the beginning of a long one.
  [[nodiscard]] FileLine place() const;
  [[nodiscard]] FileMessage message_at(const FileLine& place, std::string text) const {
    return {path_, place.number, 1, 1, place.text, std::move(text)};
  }
  [[noreturn]] void fail(std::size_t field, std::string text) const {
    throw FileError(message(field, std::move(text)));
  }
  /// Reports an error at a line that has been passed.
  [[noreturn]] void fail_at(std::size_t line, std::string text) const;

 private:
  bool read_line();
  bool fill();

  std::string path_;
  char comment_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::string buffer_;
  std::size_t position_ = 0;
  enum class Encoding { unknown, narrow, little_endian, big_endian } encoding_ = Encoding::unknown;
  bool after_carriage_return_ = false;
  std::string line_;
  std::size_t line_number_ = 0;
  std::vector<std::string_view> fields_;
};

/// With ASCII letters in lower case, for keywords.
std::string lowered(std::string_view word);

}  // namespace conifer
