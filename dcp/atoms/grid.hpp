#pragma once

#include <vector>

#include "dcp/conic/interval.hpp"
#include "frontend/model/function.hpp"

namespace conifer {

/// A piecewise linear function, given by its values on a grid with Todd's Union Jack triangulation: each cell is cut
/// into the simplices that lead, one axis at a time, from its corner of odd positions to its corner of even ones. A
/// repeated coordinate is a jump, and nothing lies between its two sides.
struct Grid {
  /// Two neighbouring positions of an axis, or one twice if it has no neighbour at another coordinate.
  struct Stretch {
    int first;
    int last;
  };
  /// Vertices in the order of that path. They index `values`.
  using Simplex = std::vector<int>;

  std::vector<std::vector<double>> axes;
  std::vector<double> values;

  /// From the parameters of a `Construct::table`.
  static Grid of_table(std::size_t dimension, Numbers parameters);
  /// From those of a `Construct::slopes`, over a range. An infinite end becomes a last piece about as long as the
  /// breakpoints are large, or the argument's `size` if that is known.
  static Grid of_slopes(Numbers parameters, Interval range, double size = 0);

  [[nodiscard]] int dimension() const { return static_cast<int>(axes.size()); }
  [[nodiscard]] int vertex_count() const { return static_cast<int>(values.size()); }
  [[nodiscard]] int stride(int axis) const;
  [[nodiscard]] int position(int vertex, int axis) const {
    return vertex / stride(axis) % static_cast<int>(axes[axis].size());
  }
  [[nodiscard]] double coordinate(int vertex, int axis) const { return axes[axis][position(vertex, axis)]; }
  [[nodiscard]] std::vector<Stretch> stretches(int axis) const;
  /// With one axis, from left to right.
  [[nodiscard]] std::vector<Simplex> simplices() const;
  /// At least the number of simplices, and equal to it if no stretch is a point.
  [[nodiscard]] double most_simplices() const;

  [[nodiscard]] bool has_jumps() const;
  /// Whether `sign` times the function is convex.
  [[nodiscard]] bool is_convex(double sign) const;
  [[nodiscard]] Interval value_range() const;
  /// The value at a point, or at a jump all its limits. None outside the grid.
  [[nodiscard]] std::vector<double> values_at(Numbers x) const;
  /// A function of one variable, over the part of its axis that lies in a range.
  [[nodiscard]] Grid clipped(Interval range) const;
};

/// The value of a `Construct::slopes`.
double slopes_value(double x, Numbers parameters);

}  // namespace conifer
