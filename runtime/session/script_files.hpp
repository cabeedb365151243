#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <map>
#include <set>
#include "frontend/tables/table.hpp"
#include "frontend/tables/xlsx/workbook.hpp"
#include "runtime/files/output_options.hpp"
#include "runtime/files/redirections.hpp"
#include "runtime/session/value_input.hpp"

namespace conifer {

/// The files that a script names. A read sees all that the script has written, and is refused if the caller will
/// replace that file. Failures are reported at `request`, the text that names the file.
class ScriptFiles {
 public:
  explicit ScriptFiles(Sources& sources) : sources_(sources) {}

  /// The files that the caller will write, in place of any that were named before.
  void reserve(std::vector<OutputOption> outputs) { reserved_ = std::move(outputs); }

  const SourceFile& read(const std::string& name, Span request);
  TableSource read_table(const TableAddress& address);
  /// With `was_read`, it refuses to drop a column that the table has now.
  void write_table(const TableAddress& address, Sheet rows, bool was_read);

  /// Reads a file of statements for `run`, which may include others. Refuses a cycle, and nesting beyond the limit.
  void include(const std::string& name, Span request, const std::function<void(const SourceFile&)>& run);

  /// The values of a file that `read` has not taken yet. The name `-` is the keyboard, whose lines `read_line` gives.
  ValueInput& input(const std::string& name, Span request,
                    const std::function<std::optional<std::string>()>& read_line);

  /// The text is held back until a `flush` or a read.
  void write(const std::string& path, std::string_view text, bool append, Span request) {
    pending_.write(path, text, append, request);
    open_.insert(std::filesystem::path(path).lexically_normal());
  }
  /// Whether it has been written to since it was last closed.
  [[nodiscard]] bool is_open(const std::string& path) const {
    return open_.contains(std::filesystem::path(path).lexically_normal());
  }
  /// One file or all. The next `read` starts from the beginning.
  void close(const std::optional<std::string>& name);
  void flush() {
    const bool has_written = pending_.flush();
    if (has_written) workbook_.reset();
  }
  /// Forgets what is held back.
  void discard() { pending_ = {}; }

 private:
  const SourceFile& load(const std::filesystem::path& path, Span request);

  Sources& sources_;
  std::vector<OutputOption> reserved_;
  std::vector<std::filesystem::path> includers_;  ///< The files that wait for an included one, outermost first.
  Redirections pending_;
  /// The last that was read, as long as its file has the same time, since several tables often share one.
  std::unique_ptr<Workbook> workbook_;
  std::pair<std::filesystem::path, std::filesystem::file_time_type> workbook_stamp_;
  std::set<std::filesystem::path> open_;
  std::map<std::filesystem::path, ValueInput> inputs_;
};

}  // namespace conifer
