#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "dcp/conic/interval.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// A problem as small groups of variables, which only a few rows and nonlinear terms tie together.
///
/// A group is, say, one asset: its weight, the binaries that switch it, and the amounts bought and sold. The terms see
/// only one linear form of each group, its lead. For each value of the group's binaries, its own rows leave a
/// polyhedron. A function that is linear but for the lead has its minimum on an edge of that, so a group is held as the
/// list of those edges. Any variable can be a group by itself, and any row can tie groups, so nothing is ruled out.
struct OnOffProblem {
  /// A variable of a group.
  struct Slot {
    int column = 0;  ///< In the conic problem.
    double cost = 0;
    bool is_copy = false;  ///< Of a binary in another group, to which a row ties it.
  };

  /// A slot's value along a segment is `origin + direction * position`.
  struct Coordinate {
    double origin = 0;
    double direction = 0;
  };

  struct Segment {
    int group = 0;
    unsigned mode = 0;  ///< Bit k is the value of the group's binary k.
    Interval range;     ///< Of the position. It may be a single point.
    /// Whether the position is the lead. If not, the lead is constant.
    bool moves_lead = false;
    double fixed_lead = 0;
    int first_coordinate = 0;
    /// At the ends of the range. Segments of a group that meet have the same number there, and an open end has -1.
    std::array<int, 2> vertices{-1, -1};

    [[nodiscard]] double lead_at(double position) const { return moves_lead ? position : fixed_lead; }
    /// The derivative of |lead|. If a norm can switch the group, the lead keeps its sign along each segment.
    [[nodiscard]] double side() const { return !moves_lead ? 0 : range.upper > 0 ? 1 : -1; }
  };

  struct Group {
    int first_slot = 0;
    int slots = 0;
    int binaries = 0;  ///< They come first.
    int first_segment = 0;
    int segments = 0;
    int integer_column = -1;  ///< The general integer that is its lead, if there is one.

    [[nodiscard]] bool is_discrete() const { return binaries > 0 || integer_column >= 0; }
  };

  /// A convex function of some affine forms of the leads.
  struct Term {
    enum class Kind {
      squares,   ///< The sum of their squares.
      norm,      ///< The root of that.
      logistic,  ///< The sum of weight * log(1 + exp(form)).
    };

    Kind kind = Kind::squares;
    std::vector<Affine> forms = {};  ///< Indexed by groups.
    std::vector<double> weights = {};
    double cost = 0;  ///< Its factor in the objective,
    int row = -1;     ///< or the row to whose activity it is added.
  };

  std::vector<Slot> slots;
  std::vector<Group> groups;
  std::vector<Segment> segments;
  std::vector<Coordinate> coordinates;
  std::vector<Term> terms;
  SparseRows rows;  ///< Over the slots.
  SparseRows columns;
  std::vector<Interval> sides;
  double offset = 0;

  [[nodiscard]] int group_count() const { return static_cast<int>(groups.size()); }
  [[nodiscard]] std::span<const Coordinate> coordinates_of(const Segment& segment) const {
    return std::span(coordinates).subspan(segment.first_coordinate, groups[segment.group].slots);
  }
};

}  // namespace conifer
