#pragma once

#include <map>
#include <vector>

#include "dcp/discrete/scaffold.hpp"

namespace conifer {

/// Scenarios that each ask some quantities to reach some levels. Those that are missed may weigh `risk` together.
struct ChanceConstraint {
  struct Quantity {
    Affine form;
    std::map<int, double> levels;  ///< By scenario.
  };
  std::vector<Quantity> quantities;
  std::vector<double> weights;  ///< Positive.
  double risk = 0;
};

/// Returns for each scenario a binary that is 1 only if the scenario is met. The row over them is the caller's to add.
/// The formulations are those of Vielma, "Mixed integer programming approaches for nonlinear and stochastic
/// programming", chapter V.
std::vector<Affine> formulate_chance(Scaffold& scaffold, const ChanceConstraint& constraint);

}  // namespace conifer
