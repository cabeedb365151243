#pragma once

#include "dcp/conic/sparse.hpp"
#include "dcp/spellings/factorization.hpp"

namespace conifer {

/// Rounding is taken to leave about two digits: it moves no entry by more than this on a unit diagonal.
inline constexpr double coarsest_rounding = 1e-2;

/// How far below 0 the rounding of its data may have put an eigenvalue of a semidefinite matrix, once its diagonal is
/// scaled to 1. The rows are normalized, with a positive diagonal. `spectrum` has the eigenvalues of the scaled matrix
/// in ascending order, and may be empty.
double explained_by_rounding(const LowerRows& matrix, Point spectrum);

}  // namespace conifer
