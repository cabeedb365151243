#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "backend/core/incumbent.hpp"
#include "backend/domain/cost_fixing.hpp"

namespace conifer {

/// The bounds that hold at every node of a tree, and the least objective of all that the search has left behind.
/// Together with the open nodes, these cover every point of the problem.
class GlobalDomain {
 public:
  GlobalDomain(const ConicProblem& problem, const Pieces& pieces, Budget& budget);

  /// Whoever narrows this for a trial must put it back.
  [[nodiscard]] Domain& domain() { return domain_; }
  [[nodiscard]] const Domain& domain() const { return domain_; }
  /// Whether no point is wanted any more.
  [[nodiscard]] bool is_empty() const { return is_empty_; }

  /// Leaves behind a region in which no objective is below `bound`.
  void close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }
  [[nodiscard]] double closed_bound() const { return closed_bound_; }

  /// For a proof from elsewhere that no point is wanted.
  void exhaust() { is_empty_ = true; }
  /// Takes over the bounds of some columns from the root's domain.
  void adopt(const Domain& root, std::span<const int> columns);
  void keep_root_costs(CostFixing costs) { root_costs_ = std::move(costs); }
  /// Draws what a better incumbent implies, for every node and for the one in hand.
  void follow_cutoff(const Incumbent& incumbent, Domain& node);

  /// The bounds that are tighter than the problem's, among the columns that have changed since a mark of the domain.
  [[nodiscard]] std::vector<BoundChange> changes(std::size_t mark = 0) const;
  /// Those since the last call.
  std::vector<BoundChange> take_news();
  /// Applies bounds that hold at every node. What another search of the same tree has found is no news of this one's.
  void learn(std::span<const BoundChange> changes, bool is_news = false);

 private:
  void propagate();

  const ConicProblem& problem_;
  bool limits_objective_;
  Domain domain_;
  bool is_empty_ = false;
  double closed_bound_ = infinity;
  CostFixing root_costs_;
  double followed_cutoff_ = infinity;
  std::size_t news_mark_ = 0;
};

}  // namespace conifer
