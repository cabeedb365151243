#pragma once

#include <string>
#include <string_view>

#include "grammar/source.hpp"

namespace conifer {

/// The letters and numbers of an `.nl` file. As text, each record is a line, and what follows its numbers is a comment.
/// A binary file has the same records after a head of ten lines of text.
class NlInput {
 public:
  /// Both must outlive it. For a binary file, `source` holds only the head.
  NlInput(const SourceFile& source, std::string_view bytes) : source_(source), bytes_(bytes) {}

  /// After the head's last number.
  void begin_binary(bool is_swapped);

  /// Moves to the next record. Returns false at the end of the file.
  bool next();
  /// The same, where `what` must follow.
  void expect(std::string_view what);

  char letter();
  /// Whether the line of text has another number.
  bool has_number();
  int integer(std::string_view what, int bytes = 4);
  /// In [0, limit).
  int index(std::size_t limit, std::string_view what);
  /// A number of items, each of which takes some room in the file.
  int count(std::string_view what);
  /// It may be infinite.
  double real(std::string_view what);
  std::string name();

  /// The record up to its comment, or for a binary file its first line.
  [[nodiscard]] Span span() const;
  [[noreturn]] void fail(const std::string& message) const;

 private:
  std::string_view word(std::string_view what);
  template <typename Number>
  Number take(std::string_view what);

  const SourceFile& source_;
  std::string_view bytes_;
  std::size_t record_ = 0;
  std::size_t at_ = 0;
  bool is_binary_ = false;
  bool is_swapped_ = false;
};

}  // namespace conifer
