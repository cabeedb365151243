#pragma once

#include <chrono>
#include <limits>

namespace conifer {

/// The wall time since it was made.
class Stopwatch {
 public:
  [[nodiscard]] double elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// The moment at which a run must stop. It is set once, where the run starts, and copies of it are handed down.
class Deadline {
 public:
  /// Never.
  Deadline() = default;

  /// So many seconds, which may be infinite, after the start of a stopwatch.
  static Deadline after(double seconds, Stopwatch since = {}) { return {seconds, since}; }

  /// In seconds. It is negative once the deadline has passed.
  [[nodiscard]] double remaining() const { return seconds_ - since_.elapsed(); }
  [[nodiscard]] bool has_passed() const { return remaining() <= 0; }
  /// This deadline, or the one so many seconds from now if that is earlier.
  [[nodiscard]] Deadline or_after(double seconds) const { return seconds < remaining() ? after(seconds) : *this; }

 private:
  Deadline(double seconds, Stopwatch since) : seconds_(seconds), since_(since) {}

  double seconds_ = std::numeric_limits<double>::infinity();
  Stopwatch since_;
};

}  // namespace conifer
