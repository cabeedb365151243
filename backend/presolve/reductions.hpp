#pragma once

#include "backend/presolve/workspace.hpp"

/// Each reduction makes one pass over the problem, and keeps at least one of its optimal points.
namespace conifer::reduce {

/// Empty, singleton, redundant and forcing rows, and the bounds that rows imply for integers.
void rows(Workspace& work);
void single_row(Workspace& work, int index);
/// Divides a row over integers by the common divisor of its coefficients, and rounds its sides.
void integer_rows(Workspace& work);
/// Fixed columns, and those that the objective and every constraint push the same way.
void columns(Workspace& work);
/// Eliminates a variable from an equation where that adds no nonzeros to speak of.
void equations(Workspace& work);
/// Cones that are linear or lie on a face, and the bounds that cones imply.
void cones(Workspace& work);
/// Writes |(u - v, y)| <= u + v as the rotated cone that it is.
void rotations(Workspace& work);

}  // namespace conifer::reduce
