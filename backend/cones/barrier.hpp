#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "dcp/conic/sparse.hpp"

namespace conifer {

using Output = std::span<double>;

/// One cone as the interior-point method sees it: a slack s in the cone, and a multiplier z in its dual.
///
/// Each Newton step linearises the central path as ds + H dz = -shift, where the scaling H is positive definite and
/// maps z to s. For a step to the solution the shift is s itself.
class Barrier {
 public:
  struct Pair {
    Point s;
    Point z;
  };

  virtual ~Barrier() = default;

  /// On the central path, s · z is this times mu.
  [[nodiscard]] virtual int degree() const = 0;
  /// The point of the central path with s = z and mu = 1.
  virtual void centre(Output point) const = 0;

  /// Computes H at a point. Returns false if rounding has put the point on the boundary.
  virtual bool update(Pair at) = 0;
  /// Unknowns that keep the cone's block of the linear system sparse, by the signs of their pivots. They follow its
  /// own.
  [[nodiscard]] virtual std::vector<int> extra_signs() const { return {}; }
  /// Visits (i, j) with i <= j for each entry of the block, whose Schur complement on the cone's own unknowns is -H.
  virtual void pattern(const std::function<void(int, int)>& visit) const = 0;
  /// Appends the entries in that order.
  virtual void block(std::vector<double>& values) const = 0;
  virtual void multiply(Point dz, Output result) const = 0;

  /// The shift that aims at the central path for `target` mu, with a correction for the curvature along `predicted`.
  virtual void shift(Pair at, Pair predicted, double target, double correction, Output result) const = 0;
  /// How far, up to `limit`, the point can move and stay inside.
  [[nodiscard]] virtual double step(Pair at, Pair direction, double limit) const = 0;
  /// Whether a point may be the next iterate. Only cones without an exact `step` need to object.
  [[nodiscard]] virtual bool accepts(Pair /*at*/, Pair /*direction*/, double /*step*/) const { return true; }
};

std::unique_ptr<Barrier> nonnegative_barrier(int size);
std::unique_ptr<Barrier> second_order_barrier(int size);
std::unique_ptr<Barrier> exponential_barrier();
std::unique_ptr<Barrier> power_barrier(double weight);
/// Its vectors are lower triangles with the entries off the diagonal times sqrt(2).
std::unique_ptr<Barrier> semidefinite_barrier(int order);

/// The pattern of a block without zeros, column by column.
inline void dense_pattern(int size, const std::function<void(int, int)>& visit) {
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i <= j; ++i) visit(i, j);
  }
}

}  // namespace conifer
