#pragma once

#include "backend/interior/interior_point.hpp"

namespace conifer {

/// The optimum of a continuous conic problem through its presolved form, checked on the problem itself. The result is
/// `unknown` if presolve finds little, or if there is no such optimum.
ConicResult solve_presolved(const ConicProblem& problem, Budget& budget, double tolerance);

/// Where terms are huge beside their row's unit, an optimum can miss its rows by rounding alone. This is then the
/// optimum with the inequalities drawn in by some dozens of such misses. It is empty if the miss is larger than that.
std::vector<double> point_further_inside(const ConicProblem& problem, Point optimum, Budget& budget);

}  // namespace conifer
