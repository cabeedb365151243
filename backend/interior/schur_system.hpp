#pragma once

#include "backend/interior/inequality_form.hpp"

namespace conifer {

/// The system [M E'; E 0] [x; y] = [top; bottom] as dense matrices, where E holds the equations of an inequality form,
/// and M = A'G A is the Schur complement of its other rows.
///
/// M may be singular where the equations make up for it, so it is M + E'R E = L L' that is factored, with R diagonal.
/// With W = inverse(L) E' and u = inverse(L) (top + E'R bottom), that leaves W'W y = W'u - bottom and L'x = u - W y.
class SchurSystem {
 public:
  /// The form must outlive it.
  explicit SchurSystem(InequalityForm& form) : form_(form), n_(static_cast<int>(form.c.size())) {}

  /// Of one factorisation with its solves, but for the matrices' part in M.
  [[nodiscard]] double work() const;
  /// What a sparse factorisation would take at least.
  [[nodiscard]] double unavoidable_work() const;
  [[nodiscard]] double bytes() const;

  /// With the matrices scaled at the iterate, and `weights` as G in the linear rows. Returns false if rounding or the
  /// budget prevents it.
  bool factor(Point weights, const Budget& budget);
  /// Replaces top by x, and bottom by y. The factor may be that of a nearby matrix, so the caller refines the result.
  void solve(Output top, Output bottom) const;

 private:
  bool assemble(Point weights, const Budget& budget);
  void add_square(Entries row, double weight);
  bool factor_equations(const Budget& budget);
  bool factor_raised(dense::View matrix, const Budget& budget) const;

  InequalityForm& form_;
  int n_;
  double raise_ = 0;                      ///< The share by which diagonals are raised.
  std::vector<double> equation_weights_;  ///< R.
  std::vector<double> entries_;
  std::vector<double> coupling_entries_;
  std::vector<double> reduced_entries_;
  dense::View factor_;    ///< L.
  dense::View coupling_;  ///< W'.
  dense::View reduced_;   ///< The factor of W'W.
};

}  // namespace conifer
