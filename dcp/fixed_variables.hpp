#pragma once

#include <vector>

#include "dcp/conic/sparse.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// Inside a nonlinear expression, a fixed variable is taken for a number, so the solver does not see its slope there.
struct FixedCosts {
  std::vector<Entry> costs;   ///< Of each such variable: the derivative of objective - sum dual_i row_i.
  bool meets_a_kink = false;  ///< There it is a mean of both sides, which need not suit the duals.
};

FixedCosts costs_of_fixed_variables(const Instance& instance, Point x, Point row_duals);

}  // namespace conifer
