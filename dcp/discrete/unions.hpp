#pragma once

#include <vector>

#include "dcp/analysis.hpp"
#include "dcp/discrete/scaffold.hpp"

namespace conifer {

/// One set of a union: convex rows over the analysed graph, which hold if the indicator is 1.
struct Alternative {
  Affine indicator;
  std::vector<Row> rows;
};

/// Takes alternatives whose indicators sum to 1. Linear ones need no copies of the variables. Where one is nonlinear,
/// the union becomes its convex hull, through the perspective of each set.
void formulate_union(Scaffold& scaffold, Analysis& analysis, std::span<const Span> sites,
                     const std::vector<Alternative>& alternatives);

}  // namespace conifer
