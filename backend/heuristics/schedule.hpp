#pragma once

#include <memory>
#include <vector>

#include "backend/heuristics/heuristic_context.hpp"

namespace conifer {

/// Decides which heuristics run. The cheap ones get a try at the root. Each gets a share of the search's work, which
/// grows with its successes and while there is no incumbent.
class Schedule {
 public:
  /// `global` holds all points that are wanted.
  Schedule(const HeuristicContext::Means& means, Domain& global, const Settings& settings);

  /// Runs those that are due at a node whose relaxation has just been solved. Returns whether any ran: then the
  /// relaxation must be solved again.
  bool run(Domain& domain, bool at_root);

 private:
  struct Slot {
    Piece piece;
    std::unique_ptr<Heuristic> heuristic;
    double share;
    bool tries_root = false;
    bool has_tried_root = false;
    double spent = 0;
    double last = 0;  ///< What its last run took.
    int runs = 0;
    int successes = 0;
  };

  /// The work of all but the heuristics.
  [[nodiscard]] double search_work() const { return means_.budget.work() - spent_; }
  [[nodiscard]] double credit(const Slot& slot) const;

  HeuristicContext::Means means_;
  Domain& global_;
  std::mt19937_64 random_;
  std::vector<Slot> slots_;
  double spent_ = 0;
};

}  // namespace conifer
