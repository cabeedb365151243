#pragma once

#include "backend/core/budget.hpp"
#include "backend/lp/simplex/tableau.hpp"

namespace conifer::simplex {

/// Takes a tableau to a basis of a nearly optimal pair that is no vertex (Megiddo, "On finding primal- and dual-optimal
/// bases"). `values` and `reduced_costs` are by variables. What rounding leaves undone is for the simplex method.
void cross_over(Tableau& tableau, std::vector<double> values, std::vector<double> reduced_costs, Budget& budget);

}  // namespace conifer::simplex
