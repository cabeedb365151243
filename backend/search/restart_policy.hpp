#pragma once

#include <span>

#include "backend/search/global_domain.hpp"

namespace conifer {

/// Decides when so much is fixed at every node that presolve should see the problem again.
class RestartPolicy {
 public:
  RestartPolicy(const GlobalDomain& global, std::span<const int> integers, const Pieces& pieces, const Budget& budget);

  /// For a tree that shares its nodes with other searches.
  void forbid() { is_allowed_ = false; }
  void note_end_of_root() { root_work_ = budget_.work(); }

  /// Whether a restart will be due unless the search ends soon.
  [[nodiscard]] bool is_near() const;
  [[nodiscard]] bool is_due() const;

 private:
  const GlobalDomain& global_;
  std::span<const int> integers_;
  const Budget& budget_;
  bool is_allowed_;
  double root_work_ = 0;  ///< Of the whole solve, at the end of this tree's root.
};

}  // namespace conifer
