#pragma once

#include <algorithm>
#include <atomic>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "backend/core/deadline.hpp"
#include "backend/core/pieces.hpp"
#include "backend/core/solution.hpp"

namespace conifer {

/// The clocks of one solve, and the reasons from outside to stop it.
///
/// The wall clock only ends a solve and fills the log. All else goes by work: a count of operations, weighted so that a
/// unit is roughly a microsecond, which is the same in every run.
class Budget {
 public:
  /// While it lives, time counts for one piece and no other.
  class Charge {
   public:
    Charge(Budget& budget, Piece piece) : budget_(budget), outer_(budget.turn_to(piece)) {}
    ~Charge() { budget_.turn_to(outer_); }
    Charge(const Charge&) = delete;
    Charge& operator=(const Charge&) = delete;

   private:
    Budget& budget_;
    Piece outer_;
  };

  explicit Budget(Deadline deadline = {}, const std::atomic<bool>* interrupt = nullptr,
                  double megabytes = std::numeric_limits<double>::infinity())
      : deadline_(deadline), interrupt_(interrupt), megabytes_(megabytes) {}

  [[nodiscard]] double elapsed() const { return clock_.elapsed(); }
  [[nodiscard]] const Deadline& deadline() const { return deadline_; }

  /// Why the solve must stop now, if it must.
  [[nodiscard]] std::optional<Status> exhausted() const {
    if (interrupt_ != nullptr && interrupt_->load(std::memory_order_relaxed)) return Status::interrupted;
    if (is_out_of_memory_) return Status::memory_limit;
    if (cancel_ != nullptr && cancel_->load(std::memory_order_relaxed)) return Status::time_limit;
    return deadline_.has_passed() || work_ > work_limit_ ? std::optional(Status::time_limit) : std::nullopt;
  }

  /// Whether so much more memory is within the limit, and within what the machine has.
  [[nodiscard]] bool has_room_for(double bytes) const;
  /// For a step that the solve cannot do without, and that has no room.
  void run_out_of_memory() { is_out_of_memory_ = true; }

  void spend(double work) { work_ += work; }
  [[nodiscard]] double work() const { return work_; }
  /// For a sub-search: the same deadline, its own accounts, and a limit on its work. Setting `cancel` ends it too.
  [[nodiscard]] Budget allot(double work, const std::atomic<bool>* cancel = nullptr) const {
    Budget part(deadline_, interrupt_, megabytes_);
    part.cancel_ = cancel != nullptr ? cancel : cancel_;
    part.work_limit_ = std::min(work, work_limit_ - work_);
    return part;
  }

  /// The seconds of each piece.
  [[nodiscard]] std::vector<double> ledger() const;
  /// Takes in the accounts of another worker.
  void merge(double work, const std::vector<double>& seconds);
  /// "relaxations 1.20 s, diving 0.31 s", longest first, for the pieces that took a millisecond.
  [[nodiscard]] std::string account() const;

 private:
  Piece turn_to(Piece piece) {
    const double now = elapsed();
    seconds_[static_cast<std::size_t>(current_)] += now - std::exchange(since_, now);
    return std::exchange(current_, piece);
  }

  Stopwatch clock_;
  Deadline deadline_;
  double work_limit_ = std::numeric_limits<double>::infinity();
  const std::atomic<bool>* interrupt_;
  const std::atomic<bool>* cancel_ = nullptr;
  double megabytes_;
  bool is_out_of_memory_ = false;
  double work_ = 0;
  std::array<double, piece_names.size()> seconds_{};
  Piece current_ = Piece::search;
  double since_ = 0;
};

/// The memory that this process holds, in megabytes of 2^20 bytes.
double resident_megabytes();

}  // namespace conifer
