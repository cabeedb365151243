#pragma once

#include <vector>

#include "dcp/atoms/grid.hpp"
#include "dcp/discrete/scaffold.hpp"

namespace conifer {

/// Keeps `x` on the grid, and returns a form that is the function's value there, or at a jump one of its limits. The
/// formulations are those of Vielma, "Mixed integer programming approaches for nonlinear and stochastic programming",
/// chapter IV.
Affine formulate_piecewise(Scaffold& scaffold, const Grid& grid, const std::vector<Affine>& x);

/// The same without binaries. The form can be anything between the convex and the concave envelope, so it serves a
/// convex function that is pushed down, and a concave one that is pushed up. With one axis, the first and the last
/// piece go on for ever where `domain` does.
Affine formulate_envelope(Scaffold& scaffold, const Grid& grid, const std::vector<Affine>& x, Interval domain = {0, 0});

}  // namespace conifer
