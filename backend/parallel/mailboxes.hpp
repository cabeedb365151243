#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>

#include "backend/core/hooks.hpp"
#include "backend/parallel/transport.hpp"

namespace conifer {

class Mailbox {
 public:
  void put(Letter letter);
  std::optional<Letter> take(double patience);
  /// Cheap enough to ask after each node.
  [[nodiscard]] bool has_mail() const { return has_mail_.load(std::memory_order_relaxed); }

 private:
  std::mutex mutex_;
  std::condition_variable arrival_;
  std::deque<Letter> letters_;
  std::atomic<bool> has_mail_ = false;
};

/// A worker's end of the transport between threads.
struct WorkerChannel {
  WorkerChannel(int own_number, Mailbox& coordinator) : number(own_number), outbox(coordinator) {}

  const int number;
  Mailbox& outbox;
  Mailbox inbox;
  std::atomic<bool> interrupt = false;  ///< Set with the order to stop, which must not wait for a long node.
  const Hooks* hooks = nullptr;         ///< Of the search, for a worker in its process.
};

/// The coordinator's end. Workers in other processes, if there are any, follow those of this one in its numbering.
class ThreadTransport final : public Transport {
 public:
  explicit ThreadTransport(Transport* ranks = nullptr) : ranks_(ranks) {}

  /// Channels can be added and removed only before the first letter.
  WorkerChannel& add_channel() { return channels_.emplace_back(static_cast<int>(channels_.size()), inbox_); }
  void remove_last_channel() { channels_.pop_back(); }

  [[nodiscard]] int peers() const override { return channels() + (ranks_ != nullptr ? ranks_->peers() : 0); }
  void send(int to, std::string bytes) override;
  std::optional<Letter> receive(double patience) override;

 private:
  [[nodiscard]] int channels() const { return static_cast<int>(channels_.size()); }

  Mailbox inbox_;
  std::deque<WorkerChannel> channels_;
  Transport* ranks_;
};

/// How long to sleep between two looks at a transport that cannot wake a thread. Each look interrupts a worker.
inline constexpr double polling_pause = 2e-3;

}  // namespace conifer
