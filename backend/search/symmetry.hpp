#pragma once

#include <optional>
#include <vector>

#include "backend/domain/domain.hpp"
#include "backend/search/node.hpp"
#include "backend/search/orbitopes.hpp"

namespace conifer {

/// Permutations of the variables that map a problem to itself, and the fixings that they allow.
class Symmetry {
 public:
  /// Finds the automorphisms of a graph of the problem, unless that is too large.
  Symmetry(const ConicProblem& problem, Budget& budget, bool with_orbitopes = true);

  [[nodiscard]] std::span<const Permutation> generators() const { return generators_; }

  /// The binaries that can be set to 0 below some branchings (Ostrowski, Linderoth, Rossi and Smriglio, "Orbital
  /// branching"). Take the permutations that keep the set of binaries branched to 1, and move no other integer that was
  /// branched on. A point with a 1 in the orbit of a binary that was branched to 0 has a twin where that binary was
  /// branched to 1.
  ///
  /// Few of the generators keep that set, but of an orbitope every exchange that does is known. `held` are columns that
  /// no permutation may move.
  [[nodiscard]] std::vector<int> orbital_zeros(std::span<const BoundChange> branchings,
                                               std::span<const int> held = {}) const;

 private:
  const ConicProblem& problem_;
  Budget& budget_;
  std::vector<Permutation> generators_;  ///< Of the integers and the members of sets only.
  std::vector<Orbitope> orbitopes_;
  std::vector<bool> is_decision_;
};

/// Applies a problem's symmetry to the nodes of a tree. It looks for that only once the tree has grown a little.
class OrbitalFixing {
 public:
  OrbitalFixing(const ConicProblem& problem, const Pieces& pieces, Budget& budget);

  /// The binaries that can be set to 0 at a node. `number` counts the nodes of the search.
  std::vector<int> zeros(const Node& node, std::int64_t number);

 private:
  const ConicProblem& problem_;
  Budget& budget_;
  bool is_on_;
  bool has_orbitopes_;
  std::vector<bool> is_in_set_;
  std::optional<Symmetry> symmetry_;
};

}  // namespace conifer
