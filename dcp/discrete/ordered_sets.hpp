#pragma once

#include <vector>

#include "dcp/atoms/grid.hpp"
#include "dcp/discrete/scaffold.hpp"

namespace conifer {

/// Lets only the weights of one window be positive, with ceil(log2 windows) binaries (Vielma, "Mixed integer
/// programming approaches for nonlinear and stochastic programming", chapter III). The windows get the words of a Gray
/// code, and each bit forbids the weights that are in no window that agrees with it. The weights are nonnegative, those
/// of a window sum to at most `capacity`, and only consecutive windows may share one.
void select_by_code(Scaffold& scaffold, const std::vector<Affine>& weights, const std::vector<Grid::Stretch>& windows,
                    double capacity = 1);

/// An SOS1 or SOS2 constraint: logarithmic if its members are bounded, and otherwise left to the search.
void formulate_special_set(Scaffold& scaffold, int order, const std::vector<Affine>& members);

}  // namespace conifer
