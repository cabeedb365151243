#pragma once

#include <optional>

#include "backend/interior/interior_point.hpp"

namespace conifer {

/// A problem with its sparse matrices split into small ones, after Vandenberghe and Andersen, "Chordal graphs and
/// semidefinite optimization". A matrix with a chordal pattern is semidefinite exactly if it is a sum of semidefinite
/// matrices on the pattern's cliques. Where a clique overlaps its parent, new variables move a share between the two.
class ChordalProblem {
 public:
  /// Nothing unless the cliques of some matrix are far smaller than it. The problem must outlive it.
  static std::optional<ChordalProblem> of(const ConicProblem& problem, Budget& budget);

  ConicProblem split;

  /// What a solve of the split problem takes at least. It costs far less than the analysis that gives a better figure.
  [[nodiscard]] double least_work() const;

  /// The result for the problem as given. The cliques' duals are completed to a semidefinite matrix.
  [[nodiscard]] ConicResult restore(ConicResult result) const;

  /// Rows of a matrix. Each row is one clique's own, and a clique comes after its parent.
  struct Clique {
    std::vector<int> own;
    std::vector<int> shared;  ///< With its parent.
    int parent = -1;

    [[nodiscard]] std::vector<int> rows() const;  ///< Its own first.
  };

 private:
  explicit ChordalProblem(const ConicProblem& problem) : given_(&problem) {}
  void add_cliques(const std::vector<Clique>& cliques, const std::vector<Affine>& members);

  const ConicProblem* given_;
  std::vector<std::vector<Clique>> cliques_;  ///< By cone. One without any stays whole.
};

}  // namespace conifer
