#pragma once

#include <filesystem>
#include <map>
#include <string>

#include <optional>
#include "frontend/tables/database.hpp"
#include "grammar/source.hpp"

namespace conifer {

/// What a script writes to files. It is held back until the script closes the file, reads one, or ends well, so an
/// error halfway leaves an existing file as it was.
class Redirections {
 public:
  void write(const std::filesystem::path& path, std::string_view text, bool append, Span request);
  /// All that a database gets is one transaction.
  void write_rows(const std::filesystem::path& database, DatabaseWrite rows);
  /// What a file would hold after a `flush`. Nothing if there would be none.
  [[nodiscard]] std::optional<std::string> future_bytes(const std::filesystem::path& path, Span request) const;
  /// Returns whether there was anything.
  bool flush();

 private:
  struct Pending {
    std::filesystem::path path = {};  ///< As the script spells it.
    std::string text = {};
    bool append = true;
    Span request = {};
  };
  std::map<std::filesystem::path, Pending> files_;  ///< By resolved path, so that a file has one entry.
  std::map<std::filesystem::path, std::vector<DatabaseWrite>> databases_;
  std::map<std::filesystem::path, std::filesystem::path> files_by_spelling_;
};

}  // namespace conifer
