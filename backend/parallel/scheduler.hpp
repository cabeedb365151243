#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <vector>

#include "backend/search/node.hpp"

namespace conifer {

/// A worker's own account of its open nodes.
struct Standing {
  std::int64_t open = 0;
  double bound = infinity;
  std::int64_t batches = 0;  ///< How many it has received.
};

/// Decides which nodes move between the workers of one tree. Each worker searches its own nodes best first. One that
/// has none, or only nodes far behind the best, gets a few from those that hold the best.
///
/// It knows neither clocks nor transports, so threads, ranks and simulated workers all run this same policy.
class Scheduler {
 public:
  struct Courier {
    std::function<void(int worker, std::int64_t count)> plead;
    std::function<void(int worker, std::vector<Node>)> deliver;
  };

  explicit Scheduler(int workers) : workers_(workers) {}

  /// A worker gets nothing until it has been heard.
  void hear(int worker, const Standing& standing);
  /// The answer to a request, which may be empty.
  void accept(int worker, std::vector<Node> nodes);
  void plan(double cutoff, const Courier& courier);

  /// These count the nodes that are on their way too.
  [[nodiscard]] double bound() const;
  [[nodiscard]] std::int64_t open_count() const;
  [[nodiscard]] bool has_work(int worker) const { return workers_[worker].count() > 0; }
  [[nodiscard]] bool is_ready(int worker) const { return workers_[worker].is_ready; }
  /// The nodes that no worker has or is about to get.
  [[nodiscard]] const NodeQueue& pool() const { return pool_; }

 private:
  struct Account {
    Standing standing;
    std::deque<Standing> underway;  ///< The batches that it has not acknowledged.
    bool is_ready = false;
    bool is_asked = false;

    [[nodiscard]] std::int64_t count() const;
    [[nodiscard]] double bound() const;
  };

  [[nodiscard]] std::vector<int> receivers() const;
  void deliver(int worker, std::int64_t count, const Courier& courier);
  void plead(std::int64_t receivers, double behind, const Courier& courier);

  std::vector<Account> workers_;
  NodeQueue pool_;
};

}  // namespace conifer
