#pragma once

#include <optional>

#include "backend/interior/interior_point.hpp"

namespace conifer {

/// A problem with the squares of its objective taken out of their cones. Such a cone is 2 (a t + b) h >= |m|^2, with a
/// constant h, and a variable t that is pushed down by its cost and stands nowhere else. It becomes the term
/// weight |m|^2 / 2, where the weight is that cost over a h.
class QuadraticObjective {
 public:
  /// Nothing if it has no such cone. The problem must outlive it.
  static std::optional<QuadraticObjective> of(const ConicProblem& problem, const Budget& budget);

  /// A minimisation, whose objective also has x'P x / 2.
  ConicProblem rest;
  SparseRows p;  ///< Both triangles.

  /// The result for the problem as given.
  [[nodiscard]] ConicResult restore(ConicResult result) const;

 private:
  struct Square {
    int member;
    double weight;
    Affine form;  ///< In the variables of `rest`.
  };

  explicit QuadraticObjective(const ConicProblem& problem) : given_(&problem) {}
  void find_cones();
  void copy_the_rest();
  bool multiply_out(const Budget& budget, bool is_limited);
  void give_sums_variables();

  const ConicProblem* given_;
  std::vector<double> weights_;  ///< By cone, and 0 for those that stay.
  std::vector<int> columns_;     ///< Of each given variable in `rest`, or -1.
  std::vector<Square> squares_;
};

}  // namespace conifer
