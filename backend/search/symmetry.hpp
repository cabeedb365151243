#pragma once

#include <vector>

#include "backend/domain/domain.hpp"

namespace conifer {

/// Permutations of the variables that map a problem to itself, and the fixings that they allow.
class Symmetry {
 public:
  /// Each moved variable with its image.
  using Permutation = std::vector<std::pair<int, int>>;

  /// Finds the automorphisms of a graph of the problem, unless that is too large.
  Symmetry(const ConicProblem& problem, Budget& budget);

  [[nodiscard]] std::span<const Permutation> generators() const { return generators_; }

  /// The binaries that can be set to 0 below some branchings (Ostrowski, Linderoth, Rossi and Smriglio, "Orbital
  /// branching"). Take the permutations that keep the set of binaries branched to 1, and move no other integer that was
  /// branched on. A point with a 1 in the orbit of a binary that was branched to 0 has a twin where that binary was
  /// branched to 1.
  [[nodiscard]] std::vector<int> orbital_zeros(std::span<const BoundChange> branchings) const;

 private:
  const ConicProblem& problem_;
  Budget& budget_;
  std::vector<Permutation> generators_;  ///< Of the integers only.
};

}  // namespace conifer
