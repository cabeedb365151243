#include "backend/relaxation/on_off/groups/edges.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// A difference below this share of its operands is an exact 0 that rounding has disturbed.
constexpr double cancelled_share = 1e-13;
/// One between that and this share may be either.
constexpr double doubtful_share = 1e-9;

/// `normal · x = level`.
struct Plane {
  SmallVector normal;
  double level;
};

double magnitude_of_product(const SmallVector& a, const SmallVector& b) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += std::abs(a[k] * b[k]);
  return sum;
}

/// An edge lies on a line where `dimension - 1` independent planes meet. So each choice of them is tried, and its line
/// is cut to the polyhedron.
class EdgeFinder {
 public:
  explicit EdgeFinder(const SmallPolyhedron& polyhedron) : polyhedron_(polyhedron) {
    for (const auto& [normal, sides] : polyhedron.slabs) {
      if (std::isfinite(sides.lower)) planes_.push_back({normal, sides.lower});
      if (std::isfinite(sides.upper) && !sides.is_point()) planes_.push_back({normal, sides.upper});
    }
  }

  std::optional<std::vector<Edge>> run() {
    // The whole space, as an origin and one direction for each dimension.
    Flat space{{}, {}, polyhedron_.dimension};
    for (int k = 0; k < space.dimension; ++k) space.directions[k][k] = 1;
    descend(space, 0);
    if (is_doubtful_ || !has_met_a_line_) return std::nullopt;
    return without_dominated();
  }

 private:
  struct Flat {
    SmallVector origin;
    std::array<SmallVector, most_continuous_in_a_group> directions;
    int dimension;
  };

  /// The inner product, or exactly 0 if it cancels.
  double slope_of(const SmallVector& normal, const SmallVector& direction) {
    const double slope = inner_product(normal, direction);
    const double size = magnitude_of_product(normal, direction);
    if (std::abs(slope) <= cancelled_share * size) return 0;
    is_doubtful_ = is_doubtful_ || std::abs(slope) <= doubtful_share * size;
    return slope;
  }

  static void add_multiple(SmallVector& to, double factor, const SmallVector& other) {
    for (std::size_t k = 0; k < to.size(); ++k) {
      const double sum = to[k] + factor * other[k];
      to[k] = std::abs(sum) <= tolerance::noise * std::abs(to[k]) ? 0 : sum;
    }
  }

  /// Intersects a flat with each plane from `first` on, by eliminating the direction that is steepest against it.
  void descend(const Flat& flat, std::size_t first) {
    if (flat.dimension <= 1) return cut_line({flat.origin, flat.directions[0], {}});
    for (std::size_t p = first; p < planes_.size(); ++p) {
      SmallVector slopes{};
      for (int k = 0; k < flat.dimension; ++k) slopes[k] = slope_of(planes_[p].normal, flat.directions[k]);
      const auto pivot = std::ranges::max_element(slopes, {}, [](double s) { return std::abs(s); }) - slopes.begin();
      if (slopes[pivot] == 0) continue;
      Flat part{flat.origin, {}, 0};
      const double distance = planes_[p].level - inner_product(planes_[p].normal, flat.origin);
      add_multiple(part.origin, distance / slopes[pivot], flat.directions[pivot]);
      for (int k = 0; k < flat.dimension; ++k) {
        if (k == pivot) continue;
        part.directions[part.dimension] = flat.directions[k];
        add_multiple(part.directions[part.dimension], -slopes[k] / slopes[pivot], flat.directions[pivot]);
        ++part.dimension;
      }
      descend(part, p + 1);
    }
  }

  /// The positions at which a line is in the polyhedron. The ends cross if there are none.
  Interval range_of(const SmallVector& origin, const SmallVector& direction) {
    Interval range;
    for (const auto& [normal, sides] : polyhedron_.slabs) {
      const double value = inner_product(normal, origin);
      const double slope = slope_of(normal, direction);
      if (slope == 0) {
        const double slack = tolerance::rounding * (1 + magnitude_of_product(normal, origin));
        if (value < sides.lower - slack || value > sides.upper + slack) return {infinity, -infinity};
        continue;
      }
      const auto position = [&](double side) {
        return std::abs(side - value) <= tolerance::noise * std::abs(value) ? 0 : (side - value) / slope;
      };
      range.lower = std::max(range.lower, position(slope > 0 ? sides.lower : sides.upper));
      range.upper = std::min(range.upper, position(slope > 0 ? sides.upper : sides.lower));
    }
    return range;
  }

  void cut_line(Edge edge) {
    has_met_a_line_ = true;
    edge.range = range_of(edge.origin, edge.direction);
    const auto [lower, upper] = edge.range;
    if (lower == infinity) return;
    if (std::isinf(lower) && std::isinf(upper) && polyhedron_.dimension > 1) is_doubtful_ = true;
    if (polyhedron_.dimension == 0) return vertices_.push_back({});
    // In doubt a point is kept, which can only weaken a bound.
    if (lower - upper > tolerance::rounding * (1 + std::abs(lower))) return;
    const bool is_vertex =
        lower > upper || (std::isfinite(upper - lower) && nearly_equal(edge.at(lower), edge.at(upper)));
    for (const double end : {lower, upper}) {
      if (std::isfinite(end)) vertices_.push_back(edge.at(end));
    }
    const auto is_the_same = [&](const Edge& other) { return nearly_equal(middle_of(other), middle_of(edge)); };
    if (!is_vertex && std::ranges::none_of(edges_, is_the_same)) edges_.push_back(edge);
  }

  /// A point inside an edge, which does not depend on how the edge is parametrised.
  static SmallVector middle_of(const Edge& edge) {
    const auto [lower, upper] = edge.range;
    if (std::isfinite(upper - lower)) return edge.at((lower + upper) / 2);
    if (std::isinf(lower) && std::isinf(upper)) return edge.origin;
    const double end = std::isfinite(lower) ? lower : upper;
    const double stride = (1 + largest_magnitude(edge.at(end))) / largest_magnitude(edge.direction);
    return edge.at(std::isfinite(lower) ? end + stride : end - stride);
  }

  /// Whether the pressure can move a point.
  bool is_dominated(const SmallVector& x) {
    for (int k = 0; k < polyhedron_.dimension; ++k) {
      SmallVector direction{};
      direction[k] = polyhedron_.pressure[k];
      if (direction[k] != 0 && range_of(x, direction).upper > tolerance::rounding * (1 + largest_magnitude(x)))
        return true;
    }
    return false;
  }

  /// If the pressure can follow some ray for ever, it need not end at any point that it cannot move.
  [[nodiscard]] bool is_pressure_bounded() const {
    return std::ranges::none_of(edges_, [&](const Edge& edge) {
      for (int k = 0; k < polyhedron_.dimension; ++k) {
        const double gain = polyhedron_.pressure[k] * edge.direction[k];
        if (gain != 0 && std::isinf(gain > 0 ? edge.range.upper : edge.range.lower)) return true;
      }
      return false;
    });
  }

  std::vector<Edge> without_dominated() {
    if (is_pressure_bounded()) {
      std::erase_if(edges_, [&](const Edge& edge) { return is_dominated(middle_of(edge)); });
      std::erase_if(vertices_, [&](const SmallVector& vertex) { return is_dominated(vertex); });
    }
    for (const SmallVector& vertex : vertices_) {
      const auto ends_there = [&](const Edge& edge) {
        const auto is_there = [&](double end) { return std::isfinite(end) && nearly_equal(edge.at(end), vertex); };
        return is_there(edge.range.lower) || is_there(edge.range.upper);
      };
      if (std::ranges::none_of(edges_, ends_there)) edges_.push_back({vertex, {}, {0, 0}});
    }
    return std::move(edges_);
  }

  const SmallPolyhedron& polyhedron_;
  std::vector<Plane> planes_;
  std::vector<Edge> edges_;
  std::vector<SmallVector> vertices_;
  bool has_met_a_line_ = false;
  bool is_doubtful_ = false;
};

}  // namespace

void SmallPolyhedron::add(const SmallVector& normal, Interval sides) {
  const double largest = *std::ranges::max_element(normal, {}, [](double value) { return std::abs(value); });
  Slab slab{normal, (1 / largest) * sides};
  for (double& value : slab.normal) value /= largest;
  const auto known = std::ranges::find(slabs, slab.normal, &Slab::normal);
  if (known == slabs.end()) return slabs.push_back(slab);
  Interval& both = known->sides;
  both = {std::max(both.lower, slab.sides.lower), std::min(both.upper, slab.sides.upper)};
  if (both.lower > both.upper && both.lower - both.upper <= tolerance::rounding * (1 + std::abs(both.lower)))
    both.upper = both.lower;
}

SmallVector Edge::at(double position) const {
  SmallVector x{};
  for (std::size_t k = 0; k < x.size(); ++k) {
    x[k] = origin[k] + position * direction[k];
    if (std::abs(x[k]) <= tolerance::noise * std::abs(origin[k])) x[k] = 0;
  }
  return x;
}

double inner_product(const SmallVector& a, const SmallVector& b) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += a[k] * b[k];
  return sum;
}

bool nearly_equal(const SmallVector& a, const SmallVector& b) {
  return std::ranges::equal(a, b, [](double first, double second) {
    return std::abs(first - second) <= cancelled_share * (1 + std::abs(first));
  });
}

std::optional<std::vector<Edge>> find_edges(const SmallPolyhedron& polyhedron) { return EdgeFinder(polyhedron).run(); }

}  // namespace conifer
