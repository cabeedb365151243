#pragma once

#include <vector>

#include "backend/core/budget.hpp"
#include "dcp/conic/sparse.hpp"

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

  /// x_first - x_second = target. Nearly all equations have one of the two short forms, so those are kept apart.
  struct Equation {
    int first;
    int second;  ///< -1 if there is none.
    double target;
    const Trust* trust;
  };
  struct Equations {
    std::vector<Equation> values;
    std::vector<Equation> differences;
    std::vector<Equation> sums;  ///< Of these, the rows of `terms` are the left sides.
    SparseRows terms;

    [[nodiscard]] std::size_t size() const { return values.size() + differences.size() + sums.size(); }
  };

  explicit Evidence(int unknowns) : unknowns_(unknowns) {}

  int add_unknown() { return unknowns_++; }
  // A target that is not finite says nothing. The trust must outlive the evidence.
  void add_value(int unknown, double target, const Trust& trust);
  void add_difference(int first, int second, double target, const Trust& trust);
  void add_balance(Entries sum, const Trust& trust);

  /// `defaults` serves the first unknowns, and 0 the others, where the equations leave a choice.
  [[nodiscard]] std::vector<double> weigh(Point defaults, Care care, Budget& budget);

 private:
  int unknowns_;
  Equations equations_;
  std::vector<double> estimate_;  ///< The first one, which is kept while there are so many equations.
  std::size_t estimated_equations_ = 0;
};

}  // namespace conifer
