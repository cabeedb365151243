#pragma once

#include <functional>
#include <memory>

#include "backend/domain/implications.hpp"
#include "backend/lp/linear_program.hpp"

namespace conifer {

/// An LP at its optimum, with what holds at every node. All its rows do, those of the outer approximation too.
struct CutContext {
  LinearProgram& lp;
  const ConicProblem& problem;  ///< With the LP's columns.
  const std::vector<bool>& integer;
  Point lower;
  Point upper;
  const Implications& implications;
  int model_rows;
  bool at_root;
  bool is_deep;  ///< The tree is known to be large, so costly cuts may pay.

  [[nodiscard]] Point x() const { return lp.point(); }
  [[nodiscard]] bool is_binary(int column) const { return integer[column] && lower[column] == 0 && upper[column] == 1; }
  /// The bound by a binary that is nearest to a variable in the point, if it is no further than the constant one.
  [[nodiscard]] const Implications::VariableBound* nearest_bound(int column, bool is_upper) const;
};

/// Receives `form <= 0`, which holds at every integer point. Its terms may repeat.
using CutSink = std::function<void(Affine form)>;

/// A family of cuts that rest on integrality.
class Separator {
 public:
  virtual ~Separator() = default;
  virtual void separate(const CutContext& context, const CutSink& emit) = 0;
};

std::unique_ptr<Separator> make_gomory();
std::unique_ptr<Separator> make_mir();
std::unique_ptr<Separator> make_covers();
std::unique_ptr<Separator> make_flow_covers();
std::unique_ptr<Separator> make_cliques();
std::unique_ptr<Separator> make_implied_bounds();
std::unique_ptr<Separator> make_zero_half();
std::unique_ptr<Separator> make_hull_cuts();
std::unique_ptr<Separator> make_sequencing();

/// Visits, as `form <= 0`, each side of a row that is nearly tight and has a fractional integer or a variable that a
/// binary bounds.
void for_each_tight_side(const CutContext& context, const std::function<void(const Affine&)>& visit);

}  // namespace conifer
