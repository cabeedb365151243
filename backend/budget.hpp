#pragma once

#include <atomic>
#include <chrono>
#include <optional>

#include "backend/solution.hpp"

namespace conifer {

/// The clock of one solve, and the reasons from outside to stop it.
class Budget {
 public:
  explicit Budget(double time_limit, const std::atomic<bool>* interrupt = nullptr)
      : time_limit_(time_limit), interrupt_(interrupt) {}

  [[nodiscard]] double elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  [[nodiscard]] double remaining() const { return time_limit_ - elapsed(); }

  /// Why the solve must stop now, if it must.
  [[nodiscard]] std::optional<Status> exhausted() const {
    if (interrupt_ != nullptr && interrupt_->load(std::memory_order_relaxed)) return Status::interrupted;
    return remaining() <= 0 ? std::optional(Status::time_limit) : std::nullopt;
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double time_limit_;
  const std::atomic<bool>* interrupt_;
};

}  // namespace conifer
