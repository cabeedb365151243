#pragma once

#include <optional>
#include <vector>

#include "dcp/conic/low_rank.hpp"
#include "dcp/conic/sparse.hpp"

namespace conifer {

/// A symmetric matrix, by the rows of its lower triangle.
using LowerRows = std::vector<std::vector<Entry>>;

/// A symmetric matrix as a sum of squares, x'Qx = sum (row_k · x)^2, or the proof that it is none.
struct Factorization {
  struct Square {
    int pivot;  ///< No later row has this index.
    std::vector<Entry> row;
  };
  std::vector<Square> squares;
  /// If not empty, a direction d with d'Qd < 0, and the squares mean nothing.
  std::vector<Entry> negative_direction;
  /// If there is one, the squares are its factors and its diagonal, and have no pivots.
  std::optional<FactorModel> model = {};
};

/// Factors a matrix, given by the rows of its lower triangle, which may have repeated entries. The test for a negative
/// eigenvalue is made with the diagonal scaled to 1, so the units of the variables do not matter, and it allows only
/// for rounding error. Sparse parts are eliminated by minimum degree, and what is left densely with pivoting.
Factorization factor_semidefinite(LowerRows lower_rows);

/// The same for a dense matrix that is, to rounding error, a few factors plus a positive diagonal.
std::optional<Factorization> factor_as_model(const LowerRows& lower_rows);

}  // namespace conifer
