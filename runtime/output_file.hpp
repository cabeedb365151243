#pragma once

#include <filesystem>
#include <string_view>

#include "grammar/source.hpp"

struct gzFile_s;

namespace conifer {

/// A file that appears whole or not at all: it is written beside its target, and takes the target's place on `commit`.
/// A name that ends in `.gz` is compressed. Failures are `InputError`s at `request`.
class OutputFile {
 public:
  enum class Mode {
    replace,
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
  void commit();

 private:
  [[noreturn]] void fail_with(int error) const;

  std::filesystem::path path_;
  std::filesystem::path temporary_;  ///< Empty when the target is written in place: a device, a pipe, or an append.
  Span request_;
  Mode mode_;
  int descriptor_ = -1;  ///< Belongs to `file_`.
  gzFile_s* file_ = nullptr;
};

}  // namespace conifer
