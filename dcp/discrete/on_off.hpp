#pragma once

#include "dcp/analysis.hpp"
#include "dcp/discrete/scaffold.hpp"

namespace conifer {

/// A form that is at least z f(x) for an indicator z and a convex f, and can be equal to it; for a concave f, at most.
/// The domain of f binds only where z = 1.
///
/// It is the perspective z f(y/z), where y is x if z = 1 and 0 otherwise, so x = y + r with y in z times the range that
/// x has when z = 1, and r in 1 - z times the range that it has when z = 0. That is the convex hull of the two cases
/// over these boxes. Where z = 0 pins x, r is known and y costs no
/// variable. Where a range is open, the search has to put y or r to 0.
Affine formulate_on_off(Scaffold& scaffold, Analysis& analysis, std::span<const Span> sites, const Affine& indicator,
                        Term f);

}  // namespace conifer
