#include "dcp/atoms/grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "dcp/conic/violation.hpp"
#include "dcp/sizes.hpp"

namespace conifer {
namespace {

/// Whether x is at a point of an axis, up to a share of the axis's length. So neither its unit nor its origin matters,
/// but for the rounding of the point itself.
bool is_within(double share, double x, double point, Numbers axis) {
  constexpr double rounding = 1e-13;
  const double length = axis.back() > axis.front() ? axis.back() - axis.front() : std::min(1.0, std::abs(point));
  return std::abs(x - point) <=
         share * std::min(length, std::max(unit_among({&length, 1}), std::abs(point))) + rounding * std::abs(point);
}

/// A derived bound that misses a breakpoint by a rounding error must neither cut off its jump nor leave a sliver.
double snapped(double bound, Numbers breakpoints) {
  constexpr double sliver = 1e-9;
  const auto near =
      std::ranges::find_if(breakpoints, [&](double point) { return is_within(sliver, bound, point, breakpoints); });
  return near == breakpoints.end() ? bound : *near;
}

/// Calls `visit` with each way to take one item of each list.
template <typename Item, typename Visit>
void for_each_combination(const std::vector<std::vector<Item>>& lists, Visit visit) {
  if (std::ranges::any_of(lists, [](const auto& list) { return list.empty(); })) return;
  std::vector<std::size_t> at(lists.size());
  std::vector<Item> items(lists.size());
  for (bool done = false; !done;) {
    for (std::size_t k = 0; k < lists.size(); ++k) items[k] = lists[k][at[k]];
    visit(items);
    done = true;
    for (std::size_t k = lists.size(); done && k-- > 0;) done = (at[k] = (at[k] + 1) % lists[k].size()) == 0;
  }
}

/// A stretch from its odd end.
Grid::Stretch oriented(Grid::Stretch stretch) {
  return stretch.first % 2 == 1 ? stretch : Grid::Stretch{stretch.last, stretch.first};
}

/// The stretches that hold a value: one, or each side of a jump as a point.
std::vector<Grid::Stretch> stretches_at(Numbers axis, double x) {
  std::vector<Grid::Stretch> found;
  const int size = static_cast<int>(axis.size());
  for (int k = 0; k < size; ++k) {
    const bool repeats = (k > 0 && axis[k - 1] == axis[k]) || (k + 1 < size && axis[k + 1] == axis[k]);
    if (repeats && is_within(feasibility_tolerance, x, axis[k], axis)) found.push_back({k, k});
  }
  if (!found.empty()) return found;
  const auto above = static_cast<int>(std::ranges::upper_bound(axis, x) - axis.begin());
  if (above > 0 && above < size) return {{above - 1, above}};
  const int end = above == 0 ? 0 : size - 1;
  if (is_within(feasibility_tolerance, x, axis[end], axis)) found.push_back({end, end});
  return found;
}

}  // namespace

double slopes_value(double x, Numbers parameters) {
  const std::size_t breakpoints = parameters.size() / 2;
  double value = 0;
  for (std::size_t k = 0; k <= breakpoints; ++k) {
    const double from = k == 0 ? -infinity : parameters[k - 1];
    const double to = k == breakpoints ? infinity : parameters[k];
    if (const double slope = parameters[breakpoints + k]; slope != 0)
      value += slope * (std::clamp(x, from, to) - std::clamp(0.0, from, to));
  }
  return value;
}

Grid Grid::of_table(std::size_t dimension, Numbers parameters) {
  Grid grid;
  Numbers rest = parameters.subspan(dimension);
  for (const double size : parameters.first(dimension)) {
    const Numbers axis = rest.first(static_cast<std::size_t>(size));
    grid.axes.emplace_back(axis.begin(), axis.end());
    rest = rest.subspan(axis.size());
  }
  grid.values.assign(rest.begin(), rest.end());
  return grid;
}

Grid Grid::of_slopes(Numbers parameters, Interval range, double size) {
  const Numbers breakpoints = parameters.first(parameters.size() / 2);
  range = {snapped(range.lower, breakpoints), snapped(range.upper, breakpoints)};
  std::vector<double> axis;
  if (std::isfinite(range.lower)) axis.push_back(range.lower);
  for (const double point : breakpoints) {
    if (point > (axis.empty() ? -infinity : axis.back()) && point < range.upper) axis.push_back(point);
  }
  if (std::isfinite(range.upper) && !range.is_point()) axis.push_back(range.upper);
  if (axis.empty()) axis.push_back(0);
  const double unit = std::min(1.0, unit_among(std::array{axis.front(), axis.back(), size}));
  if (std::isinf(range.lower)) axis.insert(axis.begin(), axis.front() - std::max(unit, std::abs(axis.front())));
  if (std::isinf(range.upper)) axis.push_back(axis.back() + std::max(unit, std::abs(axis.back())));
  Grid grid{{axis}, {}};
  for (const double x : axis) grid.values.push_back(slopes_value(x, parameters));
  return grid;
}

int Grid::stride(int axis) const {
  int product = 1;
  for (int later = axis + 1; later < dimension(); ++later) product *= static_cast<int>(axes[later].size());
  return product;
}

std::vector<Grid::Stretch> Grid::stretches(int axis) const {
  const std::vector<double>& points = axes[axis];
  std::vector<Stretch> found;
  for (int k = 0; k < std::ssize(points); ++k) {
    if (k + 1 < std::ssize(points) && points[k + 1] > points[k]) {
      found.push_back({k, k + 1});
    } else if (found.empty() || found.back().last != k) {
      found.push_back({k, k});
    }
  }
  return found;
}

std::vector<Grid::Simplex> Grid::simplices() const {
  std::vector<std::vector<Stretch>> sides;
  for (int axis = 0; axis < dimension(); ++axis) sides.push_back(stretches(axis));
  std::vector<Simplex> found;
  for_each_combination(sides, [&](const std::vector<Stretch>& cell) {
    int corner = 0;
    std::vector<int> steps;
    for (int axis = 0; axis < dimension(); ++axis) {
      const auto [from, to] = dimension() == 1 ? cell[axis] : oriented(cell[axis]);
      corner += from * stride(axis);
      if (to != from) steps.push_back((to - from) * stride(axis));
    }
    std::ranges::sort(steps);
    do {
      Simplex& simplex = found.emplace_back(1, corner);
      for (const int step : steps) simplex.push_back(simplex.back() + step);
    } while (std::next_permutation(steps.begin(), steps.end()));
  });
  return found;
}

double Grid::most_simplices() const {
  double count = 1;
  for (int axis = 0; axis < dimension(); ++axis) count *= (axis + 1) * static_cast<double>(stretches(axis).size());
  return count;
}

bool Grid::has_jumps() const {
  return std::ranges::any_of(axes, [](const auto& axis) { return std::ranges::adjacent_find(axis) != axis.end(); });
}

/// Two simplices with a common facet differ in two vertices that are either in line with a third, or opposite corners
/// of a square. So it is enough that the slopes rise along each line, and that each square's diagonal is its lower one.
bool Grid::is_convex(double sign) const {
  if (has_jumps()) return false;
  const auto is_at_most = [&](double a, double b, double size) { return sign * (a - b) <= 1e-14 * size; };
  const double size = magnitude(value_range()).upper;
  const auto has_next = [&](int vertex, int axis) { return position(vertex, axis) + 1 < std::ssize(axes[axis]); };
  for (int v = 0; v < vertex_count(); ++v) {
    for (int a = 0; a < dimension(); ++a) {
      if (!has_next(v, a)) continue;
      const int step = stride(a);
      if (position(v, a) > 0) {
        const double share =
            (coordinate(v, a) - coordinate(v - step, a)) / (coordinate(v + step, a) - coordinate(v - step, a));
        if (!is_at_most(values[v], std::lerp(values[v - step], values[v + step], share), size)) return false;
      }
      for (int b = 0; b < a; ++b) {
        if (!has_next(v, b)) continue;
        double diagonal = values[v] + values[v + step + stride(b)];
        double other = values[v + step] + values[v + stride(b)];
        if ((position(v, a) + position(v, b)) % 2 == 1) std::swap(diagonal, other);
        if (!is_at_most(diagonal, other, size)) return false;
      }
    }
  }
  return true;
}

Interval Grid::value_range() const {
  const auto [least, most] = std::ranges::minmax(values);
  return {least, most};
}

std::vector<double> Grid::values_at(Numbers x) const {
  std::vector<std::vector<Stretch>> sides;
  for (int axis = 0; axis < dimension(); ++axis) sides.push_back(stretches_at(axes[axis], x[axis]));
  std::vector<double> found;
  for_each_combination(sides, [&](const std::vector<Stretch>& cell) {
    int vertex = 0;
    std::vector<std::pair<double, int>> steps;
    for (int axis = 0; axis < dimension(); ++axis) {
      const auto [from, to] = oriented(cell[axis]);
      vertex += from * stride(axis);
      if (to != from)
        steps.emplace_back((x[axis] - axes[axis][from]) / (axes[axis][to] - axes[axis][from]),
                           (to - from) * stride(axis));
    }
    // The simplex that holds the point goes first along the axis on which the point has come furthest.
    std::sort(steps.rbegin(), steps.rend());
    double value = values[vertex];
    for (const auto& [share, step] : steps) {
      value += share * (values[vertex + step] - values[vertex]);
      vertex += step;
    }
    found.push_back(value);
  });
  return found;
}

Grid Grid::clipped(Interval range) const {
  const std::vector<double>& axis = axes[0];
  range = {std::max(snapped(range.lower, axis), axis.front()), std::min(snapped(range.upper, axis), axis.back())};
  // A range that misses the table is left for the solver to find infeasible.
  if (range.lower > range.upper) return *this;
  Grid part{{{}}, {}};
  const auto add = [&](double x, double value) {
    part.axes[0].push_back(x);
    part.values.push_back(value);
  };
  for (std::size_t k = 0; k < axis.size(); ++k) {
    for (const double end : {range.lower, range.upper}) {
      if (k == 0 || end <= axis[k - 1] || end >= axis[k] || (!part.values.empty() && part.axes[0].back() == end))
        continue;
      add(end, std::lerp(values[k - 1], values[k], (end - axis[k - 1]) / (axis[k] - axis[k - 1])));
    }
    if (axis[k] >= range.lower && axis[k] <= range.upper) add(axis[k], values[k]);
  }
  return part;
}

}  // namespace conifer
