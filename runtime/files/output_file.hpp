#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>

#include "grammar/source.hpp"

struct gzFile_s;

namespace conifer {

/// Whether a name is that of a device, a pipe or an open descriptor, which are written to but never replaced.
bool is_stream(const std::filesystem::path& path);
/// The one spelling of a name, with its links followed. The file need not exist.
std::filesystem::path resolved_path(const std::filesystem::path& path);

/// A file that appears whole or not at all: it is written beside its target, and takes the target's place on `commit`.
/// A name that ends in `.gz` is compressed. Failures are `InputError`s at `request`.
class OutputFile {
 public:
  enum class Mode {
    replace,
    /// Writes in place. Without a `commit`, the file is cut back to what it was.
    append,
    /// Replaces, never compresses, and is on the disk when `commit` returns. It is written as `NAME.part`, so that
    /// runs that are killed do not leave more and more files.
    durable,
  };

  explicit OutputFile(std::filesystem::path path, Span request = {}, Mode mode = Mode::replace);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view text);
  /// Does all of a `commit` that can fail for want of space, and nothing that cannot be undone.
  void close();
  void commit();

 private:
  void undo_append() const;
  [[noreturn]] void fail_with(int error) const;

  std::filesystem::path path_;
  std::filesystem::path temporary_;  ///< Empty when the target is written in place: a device, a pipe, or an append.
  bool has_open_append_ = false;
  std::optional<std::uintmax_t> size_before_append_;  ///< Nothing if the append made the file.
  Span request_;
  Mode mode_;
  int descriptor_ = -1;  ///< Belongs to `file_`.
  gzFile_s* file_ = nullptr;
};

}  // namespace conifer
