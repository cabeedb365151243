#pragma once

#include <exception>

#include "backend/methods/checkpoint_schedule.hpp"
#include "backend/parallel/knowledge_pool.hpp"
#include "backend/parallel/transport.hpp"
#include "backend/search/tree.hpp"

namespace conifer {

/// Runs a parallel search, and solves no node itself. It keeps the incumbent, the limits and the checkpoints, and it
/// alone talks to the caller.
class Coordinator {
 public:
  /// Worker 0 has the tree so far. Only the constructor reads that and the task's budget.
  Coordinator(Transport& workers, const Tree& tree, Incumbent incumbent, const Task& task,
              CheckpointSchedule& checkpoints);

  /// Briefs the other workers. Returns once each has sent its last letter, whatever fails.
  void run(const std::string& description);

  /// Throws the first failure, if there was one. Otherwise adds the workers' accounts to the budget, and at a limit
  /// saves the tree.
  Solution conclude(Budget& budget);
  [[nodiscard]] const Incumbent& incumbent() const { return incumbent_; }

 private:
  struct Record {
    std::int64_t nodes = 0;
    std::int64_t granted = 0;
    bool owes_snapshot = false;
    bool has_left = false;
    double work = 0;
    std::vector<double> ledger = {};
  };

  void step();
  void hear(int worker, Report& report);
  void hear(int worker, const Candidate& candidate);
  void hear(int worker, const Failure& failure);
  void grant_nodes(int worker);
  void direct();
  void stop(std::optional<Status> reason);
  void begin_snapshot();
  void add_to_snapshot(Frontier part);
  void save(bool is_last);
  void report_progress(bool improved);
  void broadcast(const Order& order);

  [[nodiscard]] double bound() const { return std::min(closed_bound_, scheduler_.bound()); }
  [[nodiscard]] std::int64_t nodes() const;
  [[nodiscard]] bool is_out_of_nodes() const;

  Transport& workers_;
  const Hooks& hooks_;
  Incumbent incumbent_;
  CheckpointSchedule& checkpoints_;
  const Budget clock_;
  const double started_;  ///< On the clock of the solve.
  Scheduler scheduler_;
  KnowledgePool knowledge_pool_;
  std::vector<Record> records_;
  const bool has_node_limit_;
  std::int64_t spare_nodes_;  ///< Of the limit, those not yet granted.
  double closed_bound_;
  double next_sharing_ = 0;
  bool is_short_of_memory_;
  /// While one is taken, no nodes move. So each open node is either in a worker's copy or in the pool.
  std::optional<Frontier> snapshot_;
  bool is_stopping_ = false;
  std::optional<Status> stopped_;
  std::exception_ptr failure_;
};

}  // namespace conifer
