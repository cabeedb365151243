#pragma once

#include <optional>
#include <vector>

#include "backend/lp/linear_program.hpp"
#include "backend/relaxation/outer/lifting.hpp"
#include "backend/relaxation/relaxation.hpp"

namespace conifer {

/// Turns the cones of a lifted problem into rows for its LP, scaled so that the simplex method feels them.
class ConeSeparator {
 public:
  using Effort = Relaxation::Effort;
  using Cuts = std::vector<RowHandle>;

  ConeSeparator(const ConicProblem& problem, const Lifting& lifting, const LinearProgram& lp, const Pieces& pieces)
      : problem_(problem), lifting_(lifting), lp_(lp), pieces_(pieces) {}

  /// With `polyhedron`, the second-order cones have their outline already.
  [[nodiscard]] Cuts initial_cuts(bool polyhedron) const;
  /// With a `spread`, a small rotated cone gets two tangents whose slopes differ by that share from the dual's.
  [[nodiscard]] Cuts dual_cuts(Point member_duals, double allowance, double spread) const;
  /// These cut off the LP's last ray or point.
  [[nodiscard]] Cuts ray_cuts() const;
  [[nodiscard]] Cuts point_cuts(Effort effort, bool tangents) const;

 private:
  /// The cut `body >= 0`, unless it is empty or not finite.
  [[nodiscard]] std::optional<LpRow> make_cut(Affine body) const;
  /// The same for `dual · members`.
  [[nodiscard]] std::optional<LpRow> make_cut(const Cone& cone, Point dual) const;
  /// The facet at a point of the hull of a cone over integers, if it is such a cone.
  [[nodiscard]] std::optional<LpRow> integer_cut(const Cone& cone, Point x) const;
  /// The largest coefficient of a cut, in the units of the scaled LP.
  [[nodiscard]] double size_of(Entries entries) const;

  const ConicProblem& problem_;
  const Lifting& lifting_;
  const LinearProgram& lp_;
  Pieces pieces_;
};

}  // namespace conifer
