#pragma once

#include <vector>

#include "backend/units/least_squares.hpp"

namespace conifer {

/// Linear equations over the logarithms of sizes, each of which holds only roughly and may be an outlier. A change of
/// units moves the targets, and the solution moves with them.
class Evidence {
 public:
  /// How hard an equation pulls on a sum that has strayed to one side of its target.
  struct Pull {
    double weight;
    /// The pull fades with the distance (Cauchy's loss), or else levels off (Huber's).
    bool lets_go;
  };
  struct Trust {
    int rank;  ///< The first estimate takes an equation only where those of lower ranks say nothing.
    Pull above;
    Pull below;
    /// Such equations are taken from the smallest value up, so that the others get every chance to speak first.
    bool may_be_idle = false;
  };
  /// A glance takes each value from the first equations that give one.
  enum class Care { glance, fit };
  static constexpr int ranks = 6;

  explicit Evidence(int unknowns) : unknowns_(unknowns) {}

  int add_unknown() { return unknowns_++; }
  void add(Entries sum, double target, const Trust& trust);

  /// `defaults` serves the first unknowns, and 0 the others, where the equations leave a choice.
  [[nodiscard]] std::vector<double> weigh(Point defaults, Care care, Budget& budget);

 private:
  [[nodiscard]] std::vector<double> first_estimate(Point defaults) const;

  int unknowns_;
  LeastSquares equations_;
  std::vector<Trust> trusts_;
  std::vector<double> estimate_;  ///< The first one, which is kept while there are so many equations.
  std::size_t estimated_equations_ = 0;
};

}  // namespace conifer
