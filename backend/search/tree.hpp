#pragma once

#include <optional>
#include <vector>

#include "backend/search/node_solver.hpp"
#include "backend/search/restart_policy.hpp"
#include "backend/search/state.hpp"

namespace conifer {

/// Branch and bound for a minimisation: best bound first, with a dive from each node that is taken up. A node is
/// closed only by its bound. One that can be neither closed nor split stays in the final bound.
class Tree {
 public:
  Tree(const ConicProblem& problem, Relaxation& relaxation, Incumbent& incumbent, TreeSetup setup);
  Tree(const Tree&) = delete;
  Tree& operator=(const Tree&) = delete;

  static constexpr std::string_view memory_notice = "Memory is short, so the search turns depth-first.";

  /// Searches until no node is left, it wants a restart, or `pause` says so between two nodes. If it returns a status
  /// it cannot go on: that is a limit's, or `unbounded`, which means only that the relaxation has an improving ray.
  std::optional<Status> advance(const std::function<bool()>& pause = {});
  [[nodiscard]] Solution conclude(std::optional<Status> stopped) const;
  Solution run() { return conclude(advance()); }

  [[nodiscard]] bool has_work() const { return next_ || !open_.empty(); }
  [[nodiscard]] std::int64_t nodes() const { return nodes_; }
  [[nodiscard]] std::int64_t open_count() const { return static_cast<std::int64_t>(open_.size()) + (next_ ? 1 : 0); }
  [[nodiscard]] double open_bound() const { return std::min(open_.bound(), current_bound_); }
  [[nodiscard]] double closed_bound() const { return global_.closed_bound(); }
  [[nodiscard]] double bound() const { return std::min(closed_bound(), open_bound()); }
  [[nodiscard]] bool is_short_of_memory() const { return open_.is_depth_first(); }

  /// Whether the search stopped because so much is fixed that presolve should see the problem again.
  [[nodiscard]] bool wants_restart() const { return wants_restart_; }
  /// Whether so much is fixed that it will want one unless it ends soon.
  [[nodiscard]] bool nears_restart() const { return restarts_.is_near(); }
  /// Whether it is yet to decide if it is so large that it starts over from a stronger root.
  [[nodiscard]] bool may_regrow() const { return restarts_.may_regrow(); }
  /// The problem with what holds at every node, and the bound of all that this leaves out.
  [[nodiscard]] std::pair<ConicProblem, double> remainder() const;

  // Once nodes have come or may go, the tree does not restart.

  /// For a tree that holds only a share of the nodes, whose bound says nothing to the caller.
  void stop_reporting() { reports_ = false; }
  /// All that holds at every node, in the variables of the problem.
  [[nodiscard]] Knowledge knowledge() const;
  /// A copy of where the search stands, for any later one.
  [[nodiscard]] Frontier frontier() const;
  /// In place of the root.
  void take_up(Frontier frontier);
  void add(std::vector<Node> nodes);
  /// Gives up at most half of the open nodes, and keeps as good ones.
  std::vector<Node> give(std::int64_t count) { return open_.share(std::min(count, open_count() / 2)); }
  /// What this search has learnt since it was last asked, for others of the same tree.
  Knowledge take_news();
  void learn(const Knowledge& knowledge);

 private:
  [[nodiscard]] bool is_wanted(const Node& node) const { return !global_.is_empty() && !incumbent_.prunes(node.bound); }
  Node take_open_node();
  void start_over();
  void discard_next();
  std::optional<Status> reason_to_stop();
  NodeSolver::Verdict solve_next();
  std::optional<Node> branch(const Node& node);
  [[nodiscard]] bool should_dive(const Node& child) const;
  void report();

  const ConicProblem& problem_;
  Relaxation& relaxation_;
  Incumbent& incumbent_;
  const TreeSetup setup_;
  GlobalDomain global_;
  NodeSolver solver_;
  RestartPolicy restarts_;

  NodeQueue open_;
  std::optional<Node> next_ = Node{};  ///< To dive into.
  double current_bound_ = -infinity;   ///< Of the node in hand.
  double reported_value_;
  std::int64_t nodes_;
  std::int64_t next_jump_ = 0;
  std::shared_ptr<const Relaxation::WarmStart> root_start_;
  bool is_at_first_node_ = true;
  bool wants_restart_ = false;
  bool reports_ = true;
};

}  // namespace conifer
