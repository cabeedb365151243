#pragma once

#include <optional>

#include "backend/core/budget.hpp"
#include "backend/strengthen/block_barrier.hpp"

namespace conifer {

/// What a variable of a quadratic may give to its separable part.
enum class Gift { nothing, diagonal, pair };

/// Looks for a large block diagonal B with M - B semidefinite, at any size of M.
///
/// A step of the barrier costs the cube of its size, so it works on a focus: the rows that have mattered most, and as
/// many as the work so far can pay for. The other rows give a fixed diagonal, and the barrier sees the Schur complement
/// of what is left of them. A small matrix is all focus.
class BlockSearch {
 public:
  /// Takes all entries of M.
  BlockSearch(std::vector<double> matrix, std::vector<Gift> gifts, Budget& budget);

  /// False if M is too near to singular to give anything.
  [[nodiscard]] bool is_usable() const { return is_usable_; }
  [[nodiscard]] Point matrix() const { return matrix_; }
  [[nodiscard]] std::vector<Block> blocks() const;

  /// Moves the weights of the rows a share of the way to `gains`, and takes at most so many steps.
  void learn(Point gains, double share, int newton_steps);

 private:
  [[nodiscard]] int size() const { return static_cast<int>(gifts_.size()); }
  [[nodiscard]] std::size_t affordable_focus() const;
  void choose_fixed_diagonal();
  bool focus_on(std::vector<int> rows);
  void refocus();
  void improve(int newton_steps);

  std::vector<double> matrix_;
  std::vector<Gift> gifts_;
  Budget* budget_;
  bool has_pairs_;
  bool is_usable_ = false;
  std::vector<double> fixed_;  ///< What each row gives while it is outside the focus.
  std::vector<double> weights_;
  std::vector<double> attention_;  ///< The gains of each row, with the older ones fading.
  std::vector<int> focus_;
  std::optional<BlockBarrier> barrier_;
  double next_focus_ = 0;  ///< The work from which the focus may change again.
};

}  // namespace conifer
