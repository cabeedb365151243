#pragma once

#include <cstddef>
#include <functional>

namespace conifer {

/// Lets the caller of long work end it, however deep in the stages that work is. The loops report their steps, and
/// every few thousand steps the thread's innermost watch has a look, which ends the work by throwing.
class Watch {
 public:
  /// They take a millisecond or so, beside which a look costs nothing.
  static constexpr std::size_t steps_between_looks = 1 << 14;

  /// With an empty `look`, the work is not watched for as long as this lives.
  explicit Watch(std::function<void()> look);
  ~Watch();
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;

  /// A step is a tuple of a loop, or some dozens of arithmetic operations.
  static void step(std::size_t count = 1);

 private:
  std::function<void()> look_;
  Watch* outer_;
};

}  // namespace conifer
