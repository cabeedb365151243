#pragma once

#include <map>
#include <string>
#include <vector>

#include "dcp/conic/problem.hpp"

namespace conifer {

/// Where a file says something, for a later message. Line 0 is nowhere.
struct FileLine {
  std::size_t number = 0;
  std::string text = {};
};

/// value * x_first * x_second.
struct Product {
  int first = 0;
  int second = 0;
  double value = 0;
};

/// What the files of other solvers add to a linear problem. Nothing here is known to be convex.
struct Extensions {
  static constexpr int objective = -1;

  struct Quadratic {
    std::vector<Product> products;
    FileLine place = {};
  };
  /// The row holds only where a binary has a value.
  struct Indicator {
    int column = 0;
    bool value = true;
    FileLine place = {};
  };
  struct NamedSet {
    SpecialSet set;
    std::string name = {};
    FileLine place = {};
  };

  std::map<int, Quadratic> quadratics;     ///< By the row that they are added to.
  std::map<int, Indicator> indicators;     ///< By row.
  std::map<int, FileLine> semicontinuous;  ///< The columns that may be 0, besides being within their bounds.
  std::vector<NamedSet> sets;

  [[nodiscard]] bool empty() const {
    return quadratics.empty() && indicators.empty() && semicontinuous.empty() && sets.empty();
  }
};

/// A problem as a file holds it.
struct ExtendedProblem {
  ConicProblem problem;
  Extensions extensions = {};
};

/// Puts the lesser index first, sorts, merges equal pairs, and drops zeros.
void normalize(std::vector<Product>& products);

/// The same points, without special ordered sets or second-order cones in `problem`. Those become extensions, a cone as
/// the row |x|^2 - t^2 <= 0 or |x|^2 - 2 u v <= 0. Each member of any cone is then a constant or a variable of its own,
/// with the bound 0 if it cannot be negative. New variables and rows come last.
ExtendedProblem with_cones_as_rows(ExtendedProblem given);

}  // namespace conifer
