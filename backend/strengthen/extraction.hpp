#pragma once

#include <optional>

#include "backend/strengthen/block_search.hpp"
#include "backend/strengthen/projection.hpp"

namespace conifer {

/// A sum of squares, taken apart as |bases|^2 + linear + the sum of x'Bx over blocks B, whose rows are variables.
struct Decomposition {
  std::vector<Affine> bases;
  Affine linear;
  std::vector<Block> blocks;
};

/// The separable part of a quadratic over switched variables: the more of it, the stronger the perspective.
///
/// Squares of single variables are there to be taken, and a factor model has no more to give. One that was written out
/// is found again. From any other dense matrix a diagonal, or 2 x 2 blocks, is taken with weights that learn from
/// relaxations (Frangioni and Gentile, "SDP diagonalizations and perspective cuts for a class of nonseparable MIQP").
class Extraction {
 public:
  /// Of the sum of the squares of the bases. Unless it has a constant scale, it has no room for a linear part. `gifts`
  /// has an entry for each variable. At first only the squares of single variables are taken.
  Extraction(std::vector<Affine> bases, bool has_constant_scale, std::vector<Gift> gifts);

  /// About the work of `deepen`. It is 0 if that has nothing to do.
  [[nodiscard]] double work_to_deepen() const;
  /// Takes what it can from the bases that couple variables.
  void deepen(Budget& budget);

  /// Whether `learn` can change anything.
  [[nodiscard]] bool is_dense() const { return search_.has_value(); }
  /// The number of variables that give something.
  [[nodiscard]] int size() const;
  /// A variable may be in two of them.
  [[nodiscard]] std::vector<Block> blocks() const;
  [[nodiscard]] Decomposition decomposition() const;

  /// Moves the weights a share of the way to `gains`: for each variable of the problem, what a unit of its diagonal
  /// entry adds to the quadratic at a relaxation's point, which is x^2 / z - x^2.
  void learn(Point gains, double share, int newton_steps);

 private:
  void take_single_squares();
  [[nodiscard]] std::vector<Gift> gifts_of(std::span<const int> columns) const;
  bool take_factor_model(const Projection& part, Budget& budget);
  bool search_in(Projection part, Budget& budget);

  bool has_constant_scale_;
  std::vector<Gift> gifts_;
  /// The bases that `deepen` works on, and what they leave. These are the quadratic again.
  std::vector<Affine> coupled_;
  Decomposition beside_;
  /// Without a search this is all. With one, it lacks (x - centre)' M (x - centre) over the columns.
  Decomposition fixed_;
  std::vector<int> columns_;
  std::vector<double> centre_;
  std::optional<BlockSearch> search_;
};

}  // namespace conifer
