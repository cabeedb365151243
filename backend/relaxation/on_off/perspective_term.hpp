#pragma once

#include <cstdint>
#include <vector>

#include "backend/relaxation/on_off/on_off_problem.hpp"

namespace conifer {

/// What a node says about the variables of an `OnOffProblem`. One without a switch is on.
struct OnOffNode {
  enum class State : std::uint8_t { off, open, on };

  std::vector<State> states;
  double capacity = infinity;  ///< What is left of the knapsack for the open ones.

  [[nodiscard]] bool is_open(int j) const { return states[j] == State::open; }
};

/// A function of the form constant + sum of (slope x + kink |x| + curvature x^2 + price z), below a Lagrangian at every
/// integer point of a node.
struct SeparableMinorant {
  struct Part {
    double slope = 0;
    double kink = 0;
    double curvature = 0;
    double price = 0;
    double magnitude = 0;  ///< Of the terms that make up the slope.
  };

  std::vector<Part> parts;
  double constant = 0;
  double magnitude = 0;

  void add_constant(double value) {
    constant += value;
    magnitude += std::abs(value);
  }
  void add_slope(int j, double value) {
    parts[j].slope += value;
    parts[j].magnitude += std::abs(value);
  }
};

/// A term of an `OnOffProblem` with a diagonal D of its quadratic in perspective, and the switches minimised out:
///
///     q(x) + min { sum d_j x_j^2 (1 / z_j - 1) + price_j z_j : weights · z <= capacity, x_j / z_j in its range }.
///
/// Given the knapsack's multiplier mu, z_j = min(1, |x_j| / ratio_j), where ratio_j^2 = (price_j + mu weight_j) / d_j
/// within the range. So the function is linear in a small x_j, and adds nothing to q for a large one. The knapsack is
/// enforced softly, as in the method of multipliers, which rounds off the corners where mu would jump. Under a root
/// the ranges are ignored: that keeps the function homogeneous, and its root convex.
class PerspectiveTerm {
 public:
  PerspectiveTerm(const OnOffProblem& problem, const OnOffProblem::Term& term, const OnOffNode& node);

  /// Q less this must be semidefinite, and under a root so must the matrix bordered by b and r.
  std::vector<double> diagonal;
  double anchor = 0;  ///< The estimate of mu that the soft knapsack pulls towards.

  /// Chooses the softness from the last point.
  void calibrate(std::span<const int> support);
  /// All below refer to this point, which must stay alive. `support` lists where it is not zero.
  void evaluate(Point x, std::span<const int> support);

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] double multiplier() const { return mu_; }
  /// The excess over the knapsack's capacity, or its unused part if that has a price.
  [[nodiscard]] double residual() const { return softness_ * (mu_ - anchor); }
  /// The derivative of the value by the quadratic.
  [[nodiscard]] double outer_slope() const { return outer_slope_; }
  /// The partial derivative, on the side of x_j that `direction` points to.
  [[nodiscard]] double slope(int j, double direction) const {
    return outer_slope_ * inner_slope(j, direction) - head_[j];
  }
  /// The size of the terms that the partial derivatives are made of.
  [[nodiscard]] double slope_scale(std::span<const int> support) const;
  /// z_j.
  [[nodiscard]] double share(int j) const;

  /// Adds a multiple of the Hessian over some variables, each on the side that its entry points to, to a lower triangle
  /// that is stored by columns.
  void add_hessian(double factor, Entries free, std::span<double> hessian) const;
  void add_minorant(double factor, SeparableMinorant& minorant) const;

 private:
  [[nodiscard]] double price(int j) const { return own_prices_[j] + mu_ * problem_.variables[j].weight; }
  [[nodiscard]] Interval ratios(int j, double side) const;
  [[nodiscard]] double ratio(int j, double side) const;
  /// The ratio if x_j has a fractional z_j on this side of it, and otherwise 0.
  [[nodiscard]] double fractional_ratio(int j, double direction) const;
  [[nodiscard]] double inner_slope(int j, double direction) const;
  /// The knapsack's load less what softness allows, at `mu_`. Sets `give_`.
  double overload(std::span<const int> support);
  void find_multiplier(std::span<const int> support);

  const OnOffProblem& problem_;
  const OnOffProblem::Term& term_;
  const OnOffNode& node_;
  std::vector<double> head_;
  std::vector<double> own_prices_;
  double softness_ = 1;

  Point x_;
  std::vector<double> product_;  ///< Qx + b.
  double linear_part_ = 0;       ///< b'x.
  double plain_ = 0;             ///< q(x).
  double mu_ = 0;
  double give_ = 0;  ///< How fast the overload falls with mu.
  double value_ = 0;
  double outer_slope_ = 1;
  mutable std::vector<double> scratch_;
};

/// Adds factor * v v' to a lower triangle that is stored by columns in a square.
inline void add_outer_product(double factor, Point v, std::span<double> matrix) {
  for (std::size_t a = 0; a < v.size(); ++a) {
    const double scaled = factor * v[a];
    double* column = &matrix[a * v.size()];
    for (std::size_t b = a; scaled != 0 && b < v.size(); ++b) column[b] += scaled * v[b];
  }
}

}  // namespace conifer
