#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "backend/search/domain.hpp"
#include "backend/search/relaxation.hpp"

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
  std::optional<BoundChange> branch;  ///< The last change, which is not yet in the path. The root has none.
  double distance = 0;                ///< How far the branch moved its variable from the parent's point.
  double parent_bound = -infinity;    ///< Of the parent's relaxation, for the pseudocosts.
  double bound = -infinity;
  int depth = 0;
  std::shared_ptr<const Relaxation::WarmStart> start;
};

/// The open nodes, best bound first.
class NodeQueue {
 public:
  [[nodiscard]] bool empty() const { return heap_.empty(); }
  [[nodiscard]] std::size_t size() const { return heap_.size(); }
  [[nodiscard]] double bound() const { return empty() ? infinity : heap_.front().bound; }

  /// The node loses its warm start if those that wait already take too much memory.
  void push(Node node);
  Node pop();

 private:
  std::vector<Node> heap_;
  std::size_t start_bytes_ = 0;
};

}  // namespace conifer
