#pragma once

#include <vector>

#include "dcp/conic/interval.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

struct BoundChange {
  int column = 0;
  bool is_upper = false;
  double value = 0;
};

/// The bounds of the variables at a node, tightened through the rows, with a trail to undo them.
class Domain {
 public:
  explicit Domain(const ConicProblem& problem);

  [[nodiscard]] Point lower() const { return lower_; }
  [[nodiscard]] Point upper() const { return upper_; }
  [[nodiscard]] bool is_fixed(int column) const { return lower_[column] == upper_[column]; }

  /// Those of some integers that are further than a tolerance from being whole in a point.
  [[nodiscard]] std::vector<Entry> fractional(std::span<const int> integers, Point x, double tolerance) const;

  /// Applies a change if it tightens.
  void apply(const BoundChange& change);
  /// Draws the consequences of the changes since the last call. Returns false if the domain is empty.
  bool propagate();

  [[nodiscard]] std::size_t mark() const { return trail_.size(); }
  /// Returns to the state at a mark, which must have been propagated.
  void undo(std::size_t mark);
  /// The columns whose bounds have changed since a mark, in ascending order.
  [[nodiscard]] std::vector<int> changed_since(std::size_t mark) const;
  /// The entries that propagation has visited so far.
  [[nodiscard]] double work() const { return work_; }

 private:
  void propagate_row(int row);
  void narrow(int column, Interval range);

  const ConicProblem& problem_;
  SparseRows columns_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<BoundChange> trail_;  ///< The bounds that were replaced.
  std::vector<int> queue_;
  std::vector<bool> queued_;
  bool empty_ = false;
  double work_ = 0;
};

}  // namespace conifer
