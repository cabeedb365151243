#pragma once

#include <vector>

#include "backend/core/budget.hpp"
#include "backend/units/box.hpp"
#include "backend/units/evidence.hpp"
#include "dcp/conic/interval.hpp"

namespace conifer {

/// A problem's data as they look from an origin.
class View {
 public:
  /// What the constants of a form say about its continuous terms, when its integers move by one step.
  struct Data {
    double demand = 0;             ///< The terms must reach this far. It is 0 if the origin is good enough.
    double limit = infinity;       ///< Otherwise they may reach this far, which can be idle, or a big M.
    double least_step = infinity;  ///< Of the integers' terms.
    double largest_step = 0;
    double magnitude = 0;  ///< Of the terms at the origin, whose rounding error is in the constants.
    int continuous_terms = 0;
    /// The origin was fitted to this form, so that its constant may be far smaller than its size.
    bool is_fitted = false;

    [[nodiscard]] bool has_integers() const { return largest_step > 0; }
    /// 0 if the form is homogeneous.
    [[nodiscard]] double side() const { return demand > 0 ? demand : limit < infinity ? limit : 0; }
  };

  /// A column that the box pins is seen from its value, whatever the origin.
  View(const ConicProblem& given, const Box& implied, std::vector<double> from, std::vector<bool> fitted,
       double overlooked);

  [[nodiscard]] Data of_row(int row) const;
  /// A member that may have either sign is measured from 0 both ways.
  [[nodiscard]] Data of_member(const Cone& cone, int member) const;

  const ConicProblem& problem;
  const Box& box;
  std::vector<double> origin;
  double miss;                  ///< A side that the origin misses by less than this share of the sizes is no evidence.
  std::vector<bool> is_fitted;  ///< For each variable, whether its origin was fitted to the constraints.

 private:
  [[nodiscard]] Data read(Entries entries, Interval sides) const;

  std::vector<double> extents_;  ///< Of each variable, the size that its origin suggests, within its range.
};

struct Sizes {
  std::vector<double> values;
  bool is_partly_guessed = false;  ///< Some would have drifted along a chain, and were made alike instead.
};

/// How far each variable typically is from the origin. An integer's size is 1. Multiplying a variable by a constant
/// multiplies its size, and no other change of units changes anything, except on a chain along which the sizes
/// would drift.
Sizes variable_sizes(const View& view, Evidence::Care care, Budget& budget);

}  // namespace conifer
