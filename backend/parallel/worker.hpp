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
using TreeSetupMaker = Tree::Setup (*)(const Preparation&, const Incumbent&, const Task&);

/// Seconds between a worker's routine reports. With many workers they come less often, or they would swamp the
/// coordinator.
double report_period(std::int64_t workers);

/// Searches a part of a tree under a coordinator's orders.
class Worker {
 public:
  /// From now on the incumbent defers to the coordinator's.
  Worker(Seat& seat, Incumbent& incumbent, const Budget& budget, const Post& post);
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
  void obey(const Plea& plea);
  void obey(const Grant& grant) { granted_ = grant.nodes; }
  void obey(Improvement& improvement) { incumbent_.adopt(improvement.value, std::move(improvement.point)); }
  void obey(Bulletin& bulletin);
  void obey(const Census& /*census*/) { report(Report::Kind::census, tree_->frontier()); }
  void obey(const Stop& stop);
  template <typename Kind>
  requires std::same_as<Kind, Briefing> || std::same_as<Kind, Post> || std::same_as<Kind, Ruling>
  void obey(const Kind& /*order*/) { throw std::logic_error("a worker got an order out of turn"); }

  Seat& seat_;
  Incumbent& incumbent_;
  const Budget& budget_;
  const Post post_;
  Tree* tree_ = nullptr;
  bool trades_starts_ = true;
  std::deque<Order> deferred_;  ///< Those that came while it waited for a ruling.
  std::int64_t granted_ = 0;
  std::int64_t batches_ = 0;
  std::optional<Status> stopped_;
  bool is_finished_ = false;
  Standing reported_;
  std::int64_t reported_nodes_ = -1;
  double next_report_ = 0;
};

/// The whole life of a worker that starts from a `Briefing`.
void work_from_briefing(Seat& seat, TreeSetupMaker tree_setup);

}  // namespace conifer
