#pragma once

#include "backend/presolve/workspace.hpp"

/// Each reduction makes one pass over the problem, and keeps at least one of its optimal points.
namespace conifer::reduce {

/// Empty, singleton, redundant and forcing rows, and the bounds that rows imply for integers.
void rows(Workspace& work);
void single_row(Workspace& work, int index);
/// Divides a row over integers by the common divisor of its coefficients, and rounds its sides.
void integer_rows(Workspace& work);
/// In an equation over integers, one of them may be confined to every k-th value by the common divisor k of the others'
/// coefficients. It is then counted in those steps.
void lattices(Workspace& work);
/// Fixed columns, and those that the objective and every constraint push the same way.
void columns(Workspace& work);
/// Eliminates a variable from an equation where that adds no nonzeros to speak of.
void equations(Workspace& work);
/// Cones that are linear or lie on a face, and the bounds that cones imply.
void cones(Workspace& work);
/// Writes |(u - v, y)| <= u + v as the rotated cone that it is, and |y|^2 <= 2 u u as a second-order cone.
void rotations(Workspace& work);
/// Turns an equation with a column that is nowhere else into a row with that column's range.
void slacks(Workspace& work);
/// Merges rows, members under one norm, and columns, that are multiples of each other.
void duplicates(Workspace& work);
/// Fixes a column at its lower bound where another does all that it does, at no more cost.
void dominated_columns(Workspace& work, Budget& budget);
/// Extends the rows that allow one of some literals by all that exclude those, and drops the rows that this implies.
void cliques(Workspace& work, Budget& budget);
/// Marks the continuous columns that are whole in some optimum.
void implied_integers(Workspace& work);
/// Shrinks a big M that would swallow the rest of its row, before any sum has both.
void huge_coefficients(Workspace& work, Budget& budget);
/// Shrinks the coefficients of binaries in one-sided rows to what the bounds need.
void coefficients(Workspace& work, Budget& budget);
/// Tries each binary both ways: that fixes and aggregates integers, and shrinks coefficients further.
void probing(Workspace& work, Budget& budget);

}  // namespace conifer::reduce
