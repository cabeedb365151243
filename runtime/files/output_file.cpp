#include "runtime/files/output_file.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <utility>

#include "grammar/diagnostic.hpp"

namespace conifer {

namespace fs = std::filesystem;

namespace {

/// So that a new name outlasts a crash. Some file systems cannot do this, and the file is whole either way.
void sync_folder(const fs::path& folder) {
  const int descriptor = ::open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

/// Such a name may lead to a regular file, but one that the shell has open and may have written to.
bool names_a_descriptor(const std::string& path) {
  return path == "/dev/stdout" || path == "/dev/stderr" || path.starts_with("/dev/fd/") ||
         path.starts_with("/proc/self/fd/");
}

}  // namespace

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  return (fs::exists(status) && !fs::is_regular_file(status)) || names_a_descriptor(path);
}

fs::path resolved_path(const fs::path& path) {
  std::error_code error;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path.lexically_normal() : resolved;
}

OutputFile::OutputFile(fs::path path, Span request, Mode mode)
    : path_(std::move(path)), request_(request), mode_(mode) {
  constexpr mode_t anyone = 0666;
  std::error_code error;
  const bool compressed = path_.extension() == ".gz" && mode != Mode::durable;
  const fs::file_status status = fs::status(path_, error);
  const bool in_place = mode == Mode::append || is_stream(path_);
  if (in_place) {
    has_open_append_ = !is_stream(path_);
    if (has_open_append_ && fs::exists(status)) size_before_append_ = fs::file_size(path_, error);
    descriptor_ = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, anyone);
  } else {
    if (fs::is_symlink(path_, error)) path_ = fs::weakly_canonical(path_, error);
    if (path_.filename().empty() || (fs::exists(status) && ::access(path_.c_str(), W_OK) != 0))
      fail_with(path_.filename().empty() ? ENOENT : errno);
    for (int attempt = 0; descriptor_ < 0 && (attempt == 0 || errno == EEXIST); ++attempt) {
      temporary_ =
          path_.parent_path() / fmt::format(".conifer-{}-{:x}-{}.tmp", ::getpid(), fs::hash_value(path_), attempt);
      if (mode == Mode::durable && attempt == 0) fs::remove(temporary_ = fs::path(path_) += ".part", error);
      descriptor_ = ::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, anyone);
    }
  }
  if (descriptor_ < 0) fail_with(errno);
  if (!in_place && fs::exists(status)) fs::permissions(temporary_, status.permissions(), error);
  file_ = gzdopen(descriptor_, compressed ? "wb" : "wbT");
  if (file_ == nullptr) {
    ::close(descriptor_);
    fs::remove(temporary_, error);
    fail_with(ENOMEM);
  }
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) gzclose(file_);
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
  if (has_open_append_) undo_append();
}

void OutputFile::undo_append() const {
  std::error_code ignored;
  if (size_before_append_) {
    fs::resize_file(path_, *size_before_append_, ignored);
  } else {
    fs::remove(resolved_path(path_), ignored);
  }
}

void OutputFile::write(std::string_view text) {
  if (!text.empty() && gzfwrite(text.data(), 1, text.size(), file_) != text.size()) fail_with(errno);
}

void OutputFile::close() {
  if (file_ == nullptr) return;
  const bool syncs = mode_ == Mode::durable && !temporary_.empty();
  if (syncs && (gzflush(file_, Z_SYNC_FLUSH) != Z_OK || ::fsync(descriptor_) != 0)) fail_with(errno);
  if (gzclose(std::exchange(file_, nullptr)) != Z_OK) fail_with(errno);
}

void OutputFile::commit() {
  close();
  has_open_append_ = false;
  if (temporary_.empty()) return;
  std::error_code error;
  fs::rename(temporary_, path_, error);
  if (error) fail_with(error.value());
  temporary_.clear();
  if (mode_ == Mode::durable) sync_folder(path_.parent_path());
}

void OutputFile::fail_with(int error) const {
  fail_on_file(request_, "cannot write {}: {}", path_.string(), std::generic_category().message(error));
}

}  // namespace conifer
