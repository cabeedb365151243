#pragma once

#include <array>
#include <optional>
#include <vector>

#include "backend/relaxation/on_off/groups/grouping.hpp"

namespace conifer {

using SmallVector = std::array<double, most_continuous_in_a_group>;

/// A polyhedron in a few dimensions. Vectors are 0 beyond those.
struct SmallPolyhedron {
  /// `normal · x` lies within the sides.
  struct Slab {
    SmallVector normal{};
    Interval sides;
  };

  int dimension = 0;
  std::vector<Slab> slabs = {};
  /// For each coordinate, -1 if lowering it never hurts outside this polyhedron, 1 if raising it never does, or 0.
  SmallVector pressure{};

  /// Narrows a slab that has the same normal, or adds one.
  void add(const SmallVector& normal, Interval sides);
};

/// The points `origin + position * direction` for positions in a range.
struct Edge {
  SmallVector origin{};
  SmallVector direction{};
  Interval range;

  [[nodiscard]] SmallVector at(double position) const;
};

double inner_product(const SmallVector& a, const SmallVector& b);
bool nearly_equal(const SmallVector& a, const SmallVector& b);

/// The edges, without those that the pressure would move a point off. A vertex that is on none of the rest is given as
/// an edge without a direction. Returns nothing if edges do not describe the polyhedron, because it holds a line and
/// more, or if some of its faces are so nearly parallel that one might be missed.
std::optional<std::vector<Edge>> find_edges(const SmallPolyhedron& polyhedron);

}  // namespace conifer
