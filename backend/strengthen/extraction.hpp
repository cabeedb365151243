#pragma once

#include <optional>

#include "backend/strengthen/block_barrier.hpp"
#include "backend/strengthen/quadratics.hpp"

namespace conifer {

/// A sum of squares, taken apart as |bases|^2 + linear + the sum of x'Bx over blocks B, whose rows are variables.
struct Decomposition {
  std::vector<Affine> bases;
  Affine linear;
  std::vector<Block> blocks;
};

/// The separable part of a quadratic over switched variables: the more of it, the stronger the perspective.
///
/// Squares of single variables are there to be taken. From a dense quadratic, the part that the switched variables have
/// to themselves is found first, by projecting out the others and those in its null space. A diagonal, or 2 x 2 blocks,
/// is then taken from that with weights that learn from relaxations (Frangioni and Gentile, "SDP diagonalizations and
/// perspective cuts for a class of nonseparable MIQP").
class Extraction {
 public:
  Extraction(const Quadratic& quadratic, const Switches& switches, bool in_pairs);

  /// Whether `learn` can change anything.
  [[nodiscard]] bool is_dense() const { return barrier_.has_value(); }
  /// The number of variables that give something.
  [[nodiscard]] int size() const;
  [[nodiscard]] std::vector<Block> blocks() const;
  [[nodiscard]] Decomposition decomposition() const;

  /// Moves the weights a share of the way to `gains`: for each variable of the problem, what a unit of its diagonal
  /// entry adds to the quadratic at a relaxation's point, which is x^2 / z - x^2.
  void learn(Point gains, double share, int newton_steps);

 private:
  bool project(const Quadratic& quadratic, const Switches& switches);
  void take_single_squares(const Quadratic& quadratic, const Switches& switches);

  /// Without a barrier this is all. With one, it lacks (x - centre)' M (x - centre) over the columns.
  Decomposition fixed_;
  std::vector<int> columns_;
  std::vector<double> matrix_;
  std::vector<double> centre_;
  std::optional<BlockBarrier> barrier_;
  std::vector<double> weights_;
};

}  // namespace conifer
