#pragma once

#include <stdexcept>
#include <string_view>
#include <vector>

#include "dcp/conic/problem.hpp"

namespace conifer {

/// A step of the solver has lost the optimum that a test knows.
class LostSolution : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

/// An optimal point that a test supplies. The first cut, fixing or pruning that loses it throws a `LostSolution`.
/// Without a point, nothing is checked.
class KnownSolution {
 public:
  KnownSolution() = default;
  KnownSolution(const ConicProblem& problem, std::vector<double> x);

  [[nodiscard]] Point point() const { return x_; }
  /// Whether the point's integers lie in a box, while the point would still improve on the cutoff.
  [[nodiscard]] bool is_wanted_in(Point lower, Point upper, double cutoff) const;
  /// For a box that the point was wanted in before `step`.
  void check_box(Point lower, Point upper, double bound, std::string_view step) const;
  /// For a point in the variables of the cut.
  static void check_cut(Point x, Entries entries, double lower);

 private:
  [[nodiscard]] bool lies_in(Point lower, Point upper) const;

  std::vector<double> x_;
  std::vector<int> integers_;
  double value_ = 0;  ///< With a margin for its own error.
};

}  // namespace conifer
