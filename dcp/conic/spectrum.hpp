#pragma once

#include <vector>

#include "dcp/conic/sparse.hpp"

/// Dense spectral decompositions, behind plain vectors so that their templates are compiled once.
namespace conifer {

/// The eigenvalues, in ascending order, of the symmetric matrix with this lower triangle. NaN if it is not finite.
std::vector<double> symmetric_eigenvalues(Point triangle, int order);

struct Eigenpair {
  double value = 0;
  std::vector<double> vector;
};
/// In ascending order. Empty if the matrix is not finite.
std::vector<Eigenpair> symmetric_eigenpairs(Point triangle, int order);

/// Of a matrix that is given row by row, in descending order.
std::vector<double> singular_values(Point entries, int rows, int columns);

}  // namespace conifer
