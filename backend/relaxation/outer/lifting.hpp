#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "backend/core/settings.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// A problem in the form that its LP holds. The original variables and rows come first.
///
/// A second-order cone with many members is split into small pieces, since polyhedra over those project to ones with
/// exponentially many facets (Vielma, Dunning, Huchette and Lubin, "Extended formulations in mixed integer conic
/// quadratic programming"). For |y| <= t, the separable form is y_k^2 <= 2 w_k t with 2 sum w_k <= t, and the tower
/// bounds the norms of pairs, then of pairs of those, and so on. A member with many terms gets a variable, so that cuts
/// stay short.
class Lifting {
 public:
  /// With an accuracy, each second-order cone also gets the fixed approximation of Ben-Tal and Nemirovski.
  /// With `polymatroids`, a norm of binaries stays whole, for it has better cuts.
  Lifting(const ConicProblem& original, Lift lift, std::optional<double> polyhedron_accuracy, bool polymatroids);

  [[nodiscard]] const ConicProblem& problem() const { return lifted_; }
  /// For a piece of the separable form, how many its cone has. 0 for a piece that others imply, and otherwise 1.
  [[nodiscard]] int siblings(int piece) const { return pieces_[piece].siblings; }

  /// Carries a dual vector of an original cone over to its pieces. Their cuts together imply its cut.
  void distribute(int cone, Point dual, const std::function<void(const Cone& piece, Point piece_dual)>& visit) const;
  /// A point of the original problem, with values for the variables that the pieces use.
  [[nodiscard]] std::vector<double> extend(Point x) const;

 private:
  /// The members of an original cone, and then the bounds that its pieces introduce, are its slots.
  struct Piece {
    std::vector<int> slots;
    bool defines_first = false;  ///< Its first member is a new slot, at the least value that the piece allows.
    int siblings = 1;
  };

  void add_cone(const Cone& cone, Lift lift, std::optional<double> polyhedron_accuracy);
  int add_piece(ConeKind kind, std::vector<int> slots, std::vector<double> weights = {});
  void add_separable(int budget, double share, int scale, std::span<const int> tail);
  int add_tower(int head, std::vector<int> tail, bool separable);
  /// Fills in the slots of the pieces, from the values of an original cone's members.
  void complete(int cone, std::vector<double>& values) const;

  const ConicProblem& original_;
  ConicProblem lifted_;
  std::vector<Piece> pieces_;      ///< One for each cone of the lifted problem.
  std::vector<int> first_pieces_;  ///< Of each original cone, and then the end.
  std::vector<int> floors_;        ///< The rows of the polyhedra that bound their last variable from below.
  std::vector<Affine> slots_;      ///< Of the cone that is being lifted.
};

}  // namespace conifer
