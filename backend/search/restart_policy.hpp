#pragma once

#include <span>

#include <cmath>
#include "backend/search/global_domain.hpp"

namespace conifer {

/// Decides when so much is fixed at every node that presolve should see the problem again, and when a tree is going to
/// be so large that it should start over from a stronger root, with all that it has learnt.
class RestartPolicy {
 public:
  RestartPolicy(const GlobalDomain& global, std::span<const int> integers, const Pieces& pieces, const Budget& budget);

  /// For a tree that shares its nodes with other searches.
  void forbid() { is_allowed_ = may_regrow_ = false; }
  void note_end_of_root() { root_work_ = budget_.work(); }

  /// Whether a restart will be due unless the search ends soon.
  [[nodiscard]] bool is_near() const;
  [[nodiscard]] bool is_due() const;

  /// For each node that gets no children.
  void note_leaf(int depth) { finished_share_ += std::ldexp(1.0, -depth); }
  /// Whether the tree is yet to be judged by its size.
  [[nodiscard]] bool may_regrow() const { return may_regrow_; }
  /// Whether it should start over now. It says so at most once.
  bool take_regrowth(bool is_eager);

 private:
  const GlobalDomain& global_;
  std::span<const int> integers_;
  const Budget& budget_;
  bool is_allowed_;
  bool may_regrow_;
  double finished_share_ = 0;
  double root_work_ = 0;  ///< Of the whole solve, at the end of this tree's root.
};

}  // namespace conifer
