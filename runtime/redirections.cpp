#include "runtime/redirections.hpp"

#include <utility>

#include "runtime/output_file.hpp"

namespace conifer {

void Redirections::write(const std::filesystem::path& path, std::string_view text, bool append, Span request) {
  const std::filesystem::path key = path.lexically_normal();
  // An unwritable file is reported now, at the statement that names it.
  if (!files_.contains(key)) const OutputFile trial(path, request);
  Pending& pending = files_[key];
  if (!append) pending = {"", false, request};
  pending.text += text;
  pending.request = request;
}

void Redirections::flush() {
  for (const auto& [path, pending] : std::exchange(files_, {})) {
    OutputFile file(path, pending.request, pending.append ? OutputFile::Mode::append : OutputFile::Mode::replace);
    file.write(pending.text);
    file.commit();
  }
}

}  // namespace conifer
