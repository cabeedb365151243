#pragma once

#include <deque>
#include <stdexcept>

#include "backend/core/task.hpp"
#include "backend/parallel/mailboxes.hpp"
#include "backend/parallel/messages.hpp"
#include "backend/search/tree.hpp"

namespace conifer {

class Preparation;

/// Gives a tree its searches on the side, which only the driver can run. The setup refers to the arguments.
using TreeSetupMaker = TreeSetup (*)(const Preparation&, Incumbent&, const Task&);

/// Seconds between a worker's routine reports. With many workers they come less often, or they would swamp the
/// coordinator.
double report_period(std::int64_t workers);

/// Searches a part of a tree under a coordinator's orders.
class Worker {
 public:
  /// From now on the incumbent defers to the coordinator's.
  Worker(WorkerChannel& channel, Incumbent& incumbent, Budget& budget, const WorkerNumber& rank);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  /// Returns after the order to stop. If the tree's relaxation is not of the kind that the others have, it passes no
  /// warm starts.
  void run(Tree& tree, bool trades_starts);

 private:
  Order await_order();
  bool submit(Point point, double tolerance);
  [[nodiscard]] bool can_work() const;
  [[nodiscard]] bool has_news() const;
  void report(Report::Kind kind, Frontier frontier);

  void obey(Batch& batch);
  void obey(const NodeRequest& request);
  void obey(const NodeAllowance& grant) { granted_ = grant.nodes; }
  void obey(Improvement& improvement) { incumbent_.adopt(improvement.value, std::move(improvement.point)); }
  void obey(SharedKnowledge& shared);
  void obey(const SnapshotRequest& /*snapshot*/) { report(Report::Kind::snapshot, tree_->frontier()); }
  void obey(const Stop& stop);
  template <typename Kind>
  requires std::same_as<Kind, SearchDescription> || std::same_as<Kind, WorkerNumber> ||
      std::same_as<Kind, CandidateVerdict>
  void obey(const Kind& /*order*/) { throw std::logic_error("a worker got an order out of turn"); }

  WorkerChannel& channel_;
  Incumbent& incumbent_;
  Budget& budget_;
  const WorkerNumber rank_;
  Tree* tree_ = nullptr;
  bool trades_starts_ = true;
  std::deque<Order> deferred_;  ///< Those that came while it waited for a verdict.
  std::int64_t granted_ = 0;
  std::int64_t batches_ = 0;
  std::optional<Status> stopped_;
  bool is_finished_ = false;
  Standing reported_;
  std::int64_t reported_nodes_ = -1;
  double next_report_ = 0;
};

/// The whole life of a worker that starts from a `SearchDescription`.
void work_from_description(WorkerChannel& channel, TreeSetupMaker tree_setup);

}  // namespace conifer
