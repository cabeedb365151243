#include "runtime/output_file.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <utility>

#include "grammar/diagnostic.hpp"

namespace conifer {

namespace fs = std::filesystem;

OutputFile::OutputFile(fs::path path, Span request, Mode mode) : path_(std::move(path)), request_(request) {
  constexpr mode_t anyone = 0666;
  std::error_code error;
  const bool compressed = path_.extension() == ".gz";
  const fs::file_status status = fs::status(path_, error);
  const bool in_place = mode == Mode::append || (fs::exists(status) && !fs::is_regular_file(status)) ||
                        path_.string().starts_with("/dev/");
  int descriptor = -1;
  if (in_place) {
    descriptor = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, anyone);
  } else {
    if (fs::is_symlink(path_, error)) path_ = fs::weakly_canonical(path_, error);
    if (path_.filename().empty() || (fs::exists(status) && ::access(path_.c_str(), W_OK) != 0))
      fail_with(path_.filename().empty() ? ENOENT : errno);
    for (int attempt = 0; descriptor < 0 && (attempt == 0 || errno == EEXIST); ++attempt) {
      temporary_ = path_.parent_path() / fmt::format(".conifer-{}-{}.tmp", ::getpid(), attempt);
      descriptor = ::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, anyone);
    }
  }
  if (descriptor < 0) fail_with(errno);
  if (!in_place && fs::exists(status)) fs::permissions(temporary_, status.permissions(), error);
  file_ = gzdopen(descriptor, compressed ? "wb" : "wbT");
  if (file_ == nullptr) {
    ::close(descriptor);
    fs::remove(temporary_, error);
    fail_with(ENOMEM);
  }
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) gzclose(file_);
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
}

void OutputFile::write(std::string_view text) {
  if (!text.empty() && gzfwrite(text.data(), 1, text.size(), file_) != text.size()) fail_with(errno);
}

void OutputFile::commit() {
  if (gzclose(std::exchange(file_, nullptr)) != Z_OK) fail_with(errno);
  if (temporary_.empty()) return;
  std::error_code error;
  fs::rename(temporary_, path_, error);
  if (error) fail_with(error.value());
  temporary_.clear();
}

void OutputFile::fail_with(int error) const {
  fail(request_, "cannot write {}: {}", path_.string(), std::generic_category().message(error));
}

}  // namespace conifer
