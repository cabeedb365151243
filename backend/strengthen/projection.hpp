#pragma once

#include <optional>
#include <span>
#include <vector>

#include "backend/core/budget.hpp"
#include "dcp/conic/sparse.hpp"

namespace conifer {

/// A sum of squares as |bases|^2 + linear + (x - centre)' M (x - centre), where x are some of its variables.
struct Projection {
  std::vector<Affine> bases = {};
  Affine linear = {};
  std::vector<int> columns = {};
  std::vector<double> matrix = {};
  std::vector<double> centre = {};
};

/// The variables of some bases, in ascending order.
std::vector<int> variables_of(std::span<const Affine> bases);

/// With all variables in M, which may be singular, and the centre at 0.
Projection multiply_out(std::span<const Affine> bases, Budget& budget);
/// Moves the centre to the minimum, so that the rest cancels no digits. M must be definite.
void move_centre(Projection& projection, Budget& budget);

/// With M the definite part that the wanted variables have to themselves: the others are projected out, and so are
/// those in the null space. `is_wanted` is by variables of the problem. With `is_homogeneous`, the constants of the
/// bases count as one more variable that is not wanted, and the linear part is 0.
std::optional<Projection> project(std::span<const Affine> bases, const std::vector<bool>& is_wanted,
                                  bool is_homogeneous, Budget& budget);

}  // namespace conifer
