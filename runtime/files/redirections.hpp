#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "grammar/source.hpp"

namespace conifer {

/// What a script writes to files. It is held back until the script closes the file, reads one, or ends well, so an
/// error halfway leaves an existing file as it was.
class Redirections {
 public:
  void write(const std::filesystem::path& path, std::string_view text, bool append, Span request);
  void flush();

 private:
  struct Pending {
    std::filesystem::path path = {};  ///< As the script spells it.
    std::string text = {};
    bool append = true;
    Span request = {};
  };
  std::map<std::filesystem::path, Pending> files_;  ///< By resolved path, so that a file has one entry.
  std::map<std::filesystem::path, std::filesystem::path> files_by_spelling_;
};

}  // namespace conifer
