#include "runtime/solving/progress_log.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace conifer {

void ProgressLog::update(const Progress& progress, bool improved) {
  constexpr int eager_lines = 12;
  const double pause = improved ? (lines_ < eager_lines ? 0 : 0.25) : std::clamp(progress.seconds / 5, 1.0, 30.0);
  if (progress.seconds >= last_seconds_ + pause) print(progress, improved);
}

void ProgressLog::finish(const Progress& progress) {
  if (lines_ == 0) return;
  print(progress, false);
  stream_("\n");
}

void ProgressLog::print(const Progress& progress, bool improved) {
  constexpr int lines_per_header = 30;
  if (lines_++ % lines_per_header == 0)
    stream_(fmt::format("\n {:>8} {:>9} {:>8} {:>16} {:>16} {:>9}\n", "time", "nodes", "open", "incumbent", "bound",
                        "gap"));
  const auto number = [](std::optional<double> value) { return value ? fmt::format("{:.9g}", *value) : "-"; };
  const auto gap = progress.gap();
  stream_(fmt::format("{}{:7.2f}s {:9} {:8} {:>16} {:>16} {:>9}\n", improved ? '*' : ' ', progress.seconds,
                      progress.nodes, progress.open_nodes, number(progress.objective), number(progress.bound),
                      !gap         ? "-"
                      : *gap >= 10 ? "large"
                                   : fmt::format("{:.3f}%", 100 * *gap)));
  last_seconds_ = progress.seconds;
}

}  // namespace conifer
