#include "runtime/files/redirections.hpp"

#include <deque>
#include <utility>

#include "runtime/files/output_file.hpp"

namespace conifer {

void Redirections::write(const std::filesystem::path& path, std::string_view text, bool append, Span request) {
  const std::filesystem::path spelling = path.lexically_normal();
  auto known = files_by_spelling_.find(spelling);
  if (known == files_by_spelling_.end()) {
    // An unwritable file is reported now, at the statement that names it.
    const OutputFile trial(path, request);
    known = files_by_spelling_.emplace(spelling, resolved_path(path)).first;
  }
  Pending& pending = files_[known->second];
  if (!append) pending = {.append = false};
  pending.path = path;
  pending.text += text;
  pending.request = request;
}

void Redirections::write_rows(const std::filesystem::path& database, DatabaseWrite rows) {
  databases_[resolved_path(database)].push_back(std::move(rows));
}

std::optional<std::string> Redirections::future_bytes(const std::filesystem::path& path, Span request) const {
  const auto pending = files_.find(resolved_path(path));
  if (pending != files_.end() && !pending->second.append) return pending->second.text;
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) ? std::optional(read_bytes(path, request)) : std::nullopt;
}

bool Redirections::flush() {
  const bool has_any = !files_.empty() || !databases_.empty();
  const auto databases = std::exchange(databases_, {});
  files_by_spelling_.clear();
  // All are written before any is committed, so a full disk leaves each as it was.
  std::deque<OutputFile> written;
  for (const auto& [resolved, pending] : std::exchange(files_, {})) {
    OutputFile& file = written.emplace_back(pending.path, pending.request,
                                            pending.append ? OutputFile::Mode::append : OutputFile::Mode::replace);
    file.write(pending.text);
    file.close();
  }
  for (const auto& [path, writes] : databases) write_database(path.string(), writes);
  for (OutputFile& file : written) file.commit();
  return has_any;
}

}  // namespace conifer
