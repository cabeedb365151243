#pragma once

#include "backend/interior/ldl/quasi_definite.hpp"
#include "backend/interior/standard_form.hpp"

namespace conifer {

/// The system [P A'; A -H] [x; z] = [top; bottom] of a Newton step, where H is the cones' scaling.
///
/// Bounds and matrix cones are eliminated beforehand, by z = G A x - G bottom with G the inverse of H. That adds A'G A
/// to P. The order of the factorisation does the rest, so it comes to the normal equations wherever those are sparse.
class NewtonSystem {
 public:
  NewtonSystem(StandardForm& form, Budget& budget);

  /// Of one iteration. Infinite if it does not fit in the memory.
  [[nodiscard]] double work() const;
  /// With the cones scaled at the iterate. Returns false if rounding or the budget prevents it.
  /// `balance` is the size of z over that of x.
  bool factor(Point s, Point z, double balance);
  /// How many more solves an iteration can have before they outweigh its factorisation.
  [[nodiscard]] int affordable_correctors() const;
  /// For after a step that rounding has spoilt. Returns false if it can go no further.
  bool regularize_more();
  /// For after a step that the regularisation has held back. Returns false if it can go no further.
  bool regularize_less();
  void regularize_as_usual();
  /// Replaces top by x, and bottom by z. In the rows of a matrix cone, `bottom` is given as G bottom.
  /// With an infinite tolerance, that is the solution of the regularised system.
  void solve(std::vector<double>& top, std::vector<double>& bottom, double tolerance);

 private:
  void lay_out();

  StandardForm& form_;
  Budget& budget_;
  int n_;
  std::vector<int> kept_rows_;  ///< Each has an unknown, after those of x. The cones' extra ones come last.
  std::vector<double> entries_;
  std::size_t constant_entries_ = 0;
  std::size_t unknowns_ = 0;
  double regularization_;
  std::vector<Entry> bound_terms_;
  std::vector<double> bound_weights_;  ///< G, for each bound.
  std::optional<QuasiDefiniteSolver> solver_;
  std::vector<double> both_;
};

}  // namespace conifer
