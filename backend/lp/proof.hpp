#pragma once

#include <vector>

#include "backend/lp/lp_data.hpp"

namespace conifer {

/// What multipliers of the rows prove, computed from the data alone.
///
/// For any multipliers y, c·x = y·Ax + (c - A'y)·x, and each term is bounded by the side or the bound that its sign
/// selects. A reduced cost that selects a missing bound proves nothing, however small it is, unless it is the rounding
/// error of the terms that make it up, or an implied bound can stand in.
class DualProof {
 public:
  explicit DualProof(const LpData& data) : data_(data) {}

  /// The bound that `duals` give the objective, or -infinity. `near` is where the optimum is thought to be, and
  /// `scales` are the columns' units.
  double bound(Point near, Point scales) { return best_bound(true, near, scales); }
  /// The same without the costs, and less its rounding error. If it is positive, there is no feasible point.
  double contradiction(Point near, Point scales) { return best_bound(false, near, scales); }
  void clear();

  /// A proof sets those to 0 that it has no use for.
  std::vector<double> duals;
  std::vector<double> reduced_costs;

 private:
  double best_bound(bool with_costs, Point near, Point scales);
  double lagrangian(bool with_costs, Point near);
  bool drop_negligible_duals(Point scales);

  const LpData& data_;
  std::vector<double> magnitudes_;  ///< For each reduced cost, the sum of the magnitudes of its terms.
};

/// Turns a proposed ray downhill and clears it of rounding error. Returns whether it then improves the objective and
/// keeps all bounds and rows that are shown.
bool proves_ray(const LpData& data, Point scales, std::vector<double>& ray);

/// Whether a point meets the bounds, and the rows that are in their units, as accurately as the solver asks.
bool is_accurate(const LpData& data, Point x);

}  // namespace conifer
