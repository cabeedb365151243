#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "grammar/source.hpp"

namespace conifer {

/// A zip archive in memory. Failures are `InputError`s at `request`, in the name of `file`.
class Archive {
 public:
  Archive(std::string bytes, std::string file, Span request);
  ~Archive();
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;

  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] Span request() const { return request_; }
  [[nodiscard]] bool has(const std::string& part) const;

  /// Unpacks a part piece by piece. It refuses one that `is_inflated` before it begins.
  void stream(const std::string& part, const std::function<void(std::string_view)>& take) const;
  [[nodiscard]] std::string text(const std::string& part) const;

  /// Whether so many bytes are more than any real workbook of this size comes to.
  [[nodiscard]] bool is_inflated(std::size_t bytes) const;
  [[noreturn]] void refuse(std::string_view reason) const;

  /// The parts to replace or add. One without text is removed.
  using Changes = std::map<std::string, std::string>;
  /// The bytes of the archive with those changes. Other parts are copied as they are packed.
  [[nodiscard]] std::string with(const Changes& changes) const;
  static std::string of(const Changes& parts);

 private:
  struct Handle;

  std::string file_;
  Span request_;
  std::unique_ptr<Handle> handle_;
};

}  // namespace conifer
