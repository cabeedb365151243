#pragma once

#include "backend/interior/interior_point.hpp"
#include "backend/interior/matrix_cone.hpp"

namespace conifer {

/// A problem whose cones are all semidefinite, as: minimise c · x with A x + s = b. The slack s is zero in the first
/// rows, nonnegative in the next, and then holds the matrices. Nothing is scaled, since the directions that are found
/// in this form do not depend on the scale of a row, a column or a matrix.
class InequalityForm {
 public:
  struct Matrix {
    int first = 0;
    int size = 0;
    MatrixCone cone;

    [[nodiscard]] Point of(const std::vector<double>& all) const { return Point(all).subspan(first, size); }
    [[nodiscard]] Output in(std::vector<double>& all) const { return Output(all).subspan(first, size); }
  };

  /// The problem must outlive it.
  explicit InequalityForm(const ConicProblem& problem);

  /// The point x and the multipliers z of this form's rows, for the problem as given.
  [[nodiscard]] ConicResult restore(std::vector<double> x, Point z) const;

  SparseRows a;
  SparseRows columns;  ///< Of A.
  std::vector<double> b;
  std::vector<double> c;
  double offset = 0;
  int equations = 0;
  int linear_rows = 0;  ///< With the equations.
  std::vector<Matrix> matrices;

 private:
  void add_sides(bool are_equations);
  /// Adds the row s = weight * (entries · x + constant).
  void add(Entries entries, double constant, Entry origin);

  const ConicProblem* given_;
  std::vector<Entry> origins_;  ///< For each row, the given row or member and its weight. The index of a bound is -1.
  std::vector<Entry> row_;
};

}  // namespace conifer
