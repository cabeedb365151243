#pragma once

#include <algorithm>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "backend/domain/domain.hpp"
#include "backend/relaxation/relaxation.hpp"

namespace conifer {

/// The bound changes from the root to a node. Nodes share what their paths have in common.
struct Path {
  std::shared_ptr<Path> parent;
  std::vector<BoundChange> changes;

  Path(std::shared_ptr<Path> before, std::vector<BoundChange> added)
      : parent(std::move(before)), changes(std::move(added)) {}
  Path(const Path&) = delete;
  Path& operator=(const Path&) = delete;
  /// Frees a long chain without recursion.
  ~Path() {
    while (parent && parent.use_count() == 1) parent = std::move(parent->parent);
  }
};

struct Node {
  std::shared_ptr<Path> path;
  std::optional<BoundChange> branch = {};  ///< The split of an integer that made it, which is not yet in the path.
  double distance = 0;                     ///< How far the branch moved its variable from the parent's point.
  double parent_bound = -infinity;         ///< Of the parent's relaxation, for the pseudocosts.
  double bound = -infinity;
  int depth = 0;
  std::uint32_t serial = 0;  ///< The queue numbers its nodes as they come.
  std::shared_ptr<const Relaxation::WarmStart> start = {};
};

/// The open nodes, best bound first, or last in first out once memory is short.
class NodeQueue {
 public:
  [[nodiscard]] bool empty() const { return size() == 0; }
  [[nodiscard]] std::size_t size() const { return heap_.size() + stack_.size(); }
  [[nodiscard]] double bound() const {
    return std::min(heap_.empty() ? infinity : heap_.front().bound, stack_.empty() ? infinity : stack_.back().second);
  }
  [[nodiscard]] bool is_depth_first() const { return is_depth_first_; }

  /// From now on each subtree is finished before the next begins, so that no more nodes pile up. Those that wait lose
  /// their warm starts, which makes room for that.
  void turn_depth_first();

  /// The node loses its warm start if those that wait already take too much memory.
  void push(Node node);
  Node pop();
  /// The highest node among those with the best bound, to get out of a subtree that may have no solution.
  Node pop_shallowest();
  /// Gives up every other one of its best nodes, up to a count.
  std::vector<Node> share(std::int64_t count);
  /// Adds all nodes to a list, without their warm starts.
  void copy_to(std::vector<Node>& nodes) const;

 private:
  std::deque<Node> heap_;
  std::vector<std::pair<Node, double>> stack_;  ///< Each with the least bound up to it.
  bool is_depth_first_ = false;
  std::size_t start_bytes_ = 0;
  std::uint32_t serial_ = 0;
};

}  // namespace conifer
