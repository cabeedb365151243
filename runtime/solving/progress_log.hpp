#pragma once

#include <string>

#include "backend/core/solution.hpp"
#include "runtime/files/console.hpp"

namespace conifer {

/// Lays out a solve's progress as a table, at a pace that can be read.
class ProgressLog {
 public:
  explicit ProgressLog(const Console::Stream& stream) : stream_(stream) {}

  void message(const std::string& line) const { stream_(line + "\n"); }
  void update(const Progress& progress, bool improved);
  /// Ends the table, if there is one, with the final state.
  void finish(const Progress& progress);

 private:
  void print(const Progress& progress, bool improved);

  const Console::Stream& stream_;
  int lines_ = 0;
  double last_seconds_ = 0;
};

}  // namespace conifer
