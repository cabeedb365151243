#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "backend/core/settings.hpp"
#include "backend/domain/domain.hpp"
#include "backend/relaxation/relaxation.hpp"

namespace conifer {

/// A split of a node into `x <= down` and `x >= down + 1`.
struct Split {
  int column = 0;
  double value = 0;  ///< In the node's point.
  double down = 0;
  std::array<double, 2> bounds{-infinity, -infinity};  ///< Proven for the lower and the upper child.
};

/// What the branches of one variable in one direction have done.
struct BranchHistory {
  double gains = 0;
  std::int64_t count = 0;
  double inferences = 0;
  double closings = 0;
  std::int64_t branchings = 0;

  void add(const BranchHistory& other, int sign = 1);
};

struct Pseudocost {
  int column = 0;
  bool is_up = false;
  BranchHistory history = {};
};

/// Chooses variables by pseudocosts: the gain in the bound per unit of change, as seen so far. Until a variable has a
/// history, its children are probed (Achterberg, Koch and Martin, "Branching rules revisited"). Between equal gains, it
/// prefers a variable whose branches have fixed much and closed many nodes.
class Branching {
 public:
  Branching(int columns, const Settings& settings, Budget& budget);

  /// Takes the fractional variables of the relaxation's last point, which it may spoil.
  Split choose(const std::vector<Entry>& fractional, const Domain& domain, Relaxation& relaxation, double cutoff);
  void record(int column, bool is_up, double distance, double gain);
  /// How many bounds a branch changed, and whether that closed its node.
  void record_inferences(int column, bool is_up, std::size_t changes, bool closed);

  /// The integers that took part in a conflict.
  void record_conflict(std::span<const int> columns);

  /// All that is known.
  [[nodiscard]] std::vector<Pseudocost> pseudocosts() const;
  /// What this search has recorded since it was last asked.
  std::vector<Pseudocost> take_news();
  /// Takes the totals of all searches of the tree in place of its own.
  void adopt(std::span<const Pseudocost> totals);

 private:
  using History = BranchHistory;

  void add(int column, bool is_up, const History& observed);
  [[nodiscard]] double pseudocost(int column, bool is_up) const;
  [[nodiscard]] double inference_score(int column) const;

  Pieces pieces_;
  Budget& budget_;
  std::vector<std::array<History, 2>> histories_;
  std::vector<std::array<History, 2>> news_;
  std::array<History, 2> overall_;
  std::vector<double> tie_breaks_;
  std::vector<double> activities_;  ///< By column: its conflicts, of which each counts more than the one before.
  double total_activity_ = 0;
  double next_activity_ = 1;
  double probing_work_ = 0;
  double yield_ = 1;  ///< The share of the recent probes that moved a bound.
};

}  // namespace conifer
