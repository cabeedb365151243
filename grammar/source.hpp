#pragma once

#include <cstdint>
#include <deque>
#include <filesystem>
#include <string>
#include <string_view>

namespace conifer {

/// A half-open range of source text. All files share one address space, so a span also names its file. Address 0
/// belongs to no file.
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  [[nodiscard]] bool known() const { return begin != 0; }
};

/// The text of one input, in UTF-8 with line feeds.
struct SourceFile {
  std::string name;
  std::string text;
  std::uint32_t base = 0;  ///< The address of the first byte.
  bool encoding_is_guessed = false;
  std::size_t first_line = 1;  ///< More than 1 for a later part of typed input.
  /// For a sheet or a table of a database, its name. The text then has a line for each row, with tabs between the
  /// cells.
  std::string part = {};
  bool is_sheet = false;

  [[nodiscard]] Span span(std::size_t begin, std::size_t end) const {
    return {base + static_cast<std::uint32_t>(begin), base + static_cast<std::uint32_t>(end)};
  }
};

/// A place as people name it. Lines and columns count from 1, and columns count characters.
struct Location {
  std::string file;
  std::size_t line = 0;
  std::size_t column = 1;
  std::size_t width = 1;  ///< How many characters of the line are meant.
  std::string text;       ///< The whole line.
  std::string cell = {};  ///< "Demand!B7". It stands in messages for the line and the column.
};

/// "A" for 0, and "AA" for 26.
std::string column_letters(std::size_t column);

/// A failure is reported at `request`, the text that named the file.
std::string read_bytes(const std::filesystem::path& path, Span request = {}, bool any_size = false);

/// Owns every input of a session. References to its files stay valid as more are added.
class Sources {
 public:
  /// Adds text in any encoding that `decode_text` knows.
  const SourceFile& add(std::string name, std::string bytes, std::size_t first_line = 1);

  /// Adds the cells of a sheet or a table as they are.
  const SourceFile& add_part(std::string name, std::string part, bool is_sheet, std::string text);

  /// Reads a file. A failure is reported at `request`, the text that named the file.
  const SourceFile& load(const std::filesystem::path& path, Span request = {});

  /// Where to look for a file that the text at `request` names: beside that text's file if it is there, and otherwise
  /// in the working directory.
  [[nodiscard]] std::filesystem::path find(const std::filesystem::path& name, Span request) const;

  [[nodiscard]] const std::deque<SourceFile>& files() const { return files_; }

  /// These three require a known span.
  [[nodiscard]] const SourceFile& file(Span span) const;
  [[nodiscard]] std::string_view text(Span span) const;
  [[nodiscard]] Location locate(Span span) const;

 private:
  SourceFile& append(std::string name, std::string text);

  std::deque<SourceFile> files_;
};

}  // namespace conifer
