#pragma once

#include "backend/lp/simplex/tableau.hpp"

namespace conifer::simplex {

/// Puts columns in the place of slacks in a slack basis, to save the dual method the pivots that need no solve. Each
/// pivot is in a row that no column before it has an entry in, so the basis is triangular (as in Bixby, "Implementing
/// the simplex method: the initial basis").
///
/// Free columns go first, since they are basic in the end. Then each violated row that is still untouched has a unit
/// vector as its row of the inverse, so the dual ratio test runs on the row itself: the column with the least
/// |d_j / a_ij| enters, and the others keep the signs of their reduced costs.
void crash(Tableau& tableau, double dual_tolerance);

}  // namespace conifer::simplex
