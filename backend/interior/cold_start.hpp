#pragma once

#include "backend/core/hooks.hpp"
#include "backend/lp/linear_program.hpp"

namespace conifer {

/// Solves an LP that has no good basis yet, by whichever method is the quicker.
///
/// The simplex method starts. If it runs long, the Newton system is analysed, which tells the work of the
/// interior-point method. That takes over once the simplex method seems to have more work before it, by the recent
/// price of a pivot and the rows that are violated, and a crossover makes a vertex of its result. With a second thread
/// it starts at once, and the first to end wins. Either way, the simplex method has the last word, and the cutoff and
/// the limit are those of its solves.
LpStatus solve_from_cold(LinearProgram& lp, double cutoff, int iteration_limit, std::int64_t threads,
                         const Hooks& hooks);

}  // namespace conifer
