#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace conifer::test {

/// A reader of outside input. It may refuse any bytes, but it must not crash, hang or fail in any other way.
struct Reader {
  std::string_view name;
  /// Returns whether it accepted them. It works in the current folder.
  bool (*read)(const std::string& bytes);
  /// Inputs that it accepts, made from the project's own files.
  std::vector<std::string> (*seeds)();
};

std::span<const Reader> readers();

}  // namespace conifer::test
