#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace conifer {

/// Reads lines from a terminal with GNU Readline. Readline's state is global, so one editor exists at a time.
class LineEditor {
 public:
  using Words = std::function<std::vector<std::string>(std::string_view prefix)>;

  /// `words` gives the completions of a prefix. Where it has none, or inside quotes, file names are completed.
  LineEditor(Words words, const std::atomic<bool>& interrupt);
  ~LineEditor();
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;

  /// Nothing at the end of the input. After Ctrl-C, an empty line.
  std::optional<std::string> read(const std::string& prompt);

 private:
  static char** complete(const char* text, int start, int end);

  Words words_;
  const std::atomic<bool>& interrupt_;
  std::string history_path_;
  std::optional<std::string> line_;
  bool has_line_ = false;
};

const char* readline_version();

}  // namespace conifer
