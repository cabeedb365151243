#pragma once

#include <vector>

#include "dcp/conic/interval.hpp"

namespace conifer {

/// A step p that lowers g'p + p'Hp / 2 within a box around zero. It heads for the minimum, and whenever it meets a side
/// it holds that variable there and turns, at the cost of two triangular solves.
class BoxStep {
 public:
  /// H is a lower triangle, stored by columns in a square. A singular one is shifted, by at least `least_shift`.
  /// Returns false if it is not finite.
  bool solve(Point hessian, Point gradient, std::span<const Interval> box, double least_shift);
  /// A variable that was stopped is exactly at its side.
  [[nodiscard]] Point step() const { return step_; }

 private:
  bool factor(Point hessian, double shift, double least_shift);
  void substitute(std::span<double> x, std::size_t first) const;
  void hold(std::size_t variable);

  std::size_t size_ = 0;
  std::vector<double> factor_;  ///< LDL', with the inverse of D on the diagonal.
  std::vector<double> step_;
  std::vector<double> target_;  ///< The minimum with the held variables where they are.
  std::vector<std::size_t> held_;
  std::vector<double> responses_;  ///< For each held variable, how the target follows a unit move of it.
};

}  // namespace conifer
