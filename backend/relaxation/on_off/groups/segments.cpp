#include "backend/relaxation/on_off/groups/segments.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/relaxation/on_off/groups/edges.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

/// Writes the segments of one group.
class SegmentWriter {
 public:
  SegmentWriter(const ConicProblem& conic, const Grouping::Group& members, int group, OnOffProblem& problem)
      : conic_(conic), members_(members), group_(group), problem_(problem) {}

  bool run(Point lower, Point upper, bool keeps_signs) {
    OnOffProblem::Group& group = problem_.groups[group_];
    group.first_segment = static_cast<int>(problem_.segments.size());
    for (unsigned mode = 0; mode < 1U << members_.binaries.size(); ++mode) {
      const std::optional<SmallPolyhedron> whole = polyhedron_at(mode, lower, upper);
      if (!whole) continue;
      vertices_.clear();
      const SmallVector lead = part_of(members_.lead, mode).first;
      // Two rays with leads of opposite signs add up to one on which the lead's square no longer holds a point back.
      const bool must_split = whole->dimension > 1 || (keeps_signs && group.binaries > 0);
      const std::vector<SmallPolyhedron> parts =
          must_split && lead != SmallVector{} ? halves_of(*whole, lead) : std::vector{*whole};
      for (const SmallPolyhedron& part : parts) {
        const std::optional<std::vector<Edge>> edges = find_edges(part);
        if (!edges) return false;
        for (const Edge& edge : *edges) add(edge, mode);
      }
    }
    group.segments = static_cast<int>(problem_.segments.size()) - group.first_segment;
    // A new bound on the lead would need a copy there of each ray on which the lead is constant.
    const auto is_level_ray = [](const OnOffProblem::Segment& segment) {
      return !segment.moves_lead && std::isinf(segment.range.upper - segment.range.lower);
    };
    const auto own = std::span(problem_.segments).subspan(group.first_segment);
    return group.segments > 0 && (group.integer_column < 0 || std::ranges::none_of(own, is_level_ray));
  }

 private:
  /// A linear form's coefficients of the group's other variables, and what its binaries add in a mode.
  [[nodiscard]] std::pair<SmallVector, double> part_of(Entries form, unsigned mode) const {
    SmallVector normal{};
    double constant = 0;
    for (const auto [column, value] : form) {
      if (const auto at = std::ranges::find(members_.others, column); at != members_.others.end()) {
        normal[at - members_.others.begin()] = value;
      } else if ((mode >> (std::ranges::find(members_.binaries, column) - members_.binaries.begin()) & 1U) != 0) {
        constant += value;
      }
    }
    return {normal, constant};
  }

  /// The direction in which a slot can move without harm to the objective or to any shared row, or 0.
  [[nodiscard]] double pressure_on(int slot) const {
    const int column = problem_.slots[slot].column;
    if (std::ranges::count(members_.lead, column, &Entry::index) > 0) return 0;
    bool may_fall = problem_.slots[slot].cost >= 0;
    bool may_rise = problem_.slots[slot].cost <= 0;
    for (const auto [row, value] : problem_.columns[slot]) {
      if (problem_.sides[row].upper < infinity) (value > 0 ? may_rise : may_fall) = false;
      if (problem_.sides[row].lower > -infinity) (value > 0 ? may_fall : may_rise) = false;
    }
    return may_fall ? -1 : may_rise ? 1 : 0;
  }

  /// Nothing if a row over the binaries alone rules the mode out.
  [[nodiscard]] std::optional<SmallPolyhedron> polyhedron_at(unsigned mode, Point lower, Point upper) const {
    const OnOffProblem::Group& group = problem_.groups[group_];
    SmallPolyhedron polyhedron{.dimension = group.slots - group.binaries};
    for (int k = 0; k < polyhedron.dimension; ++k) {
      const int j = members_.others[k];
      SmallVector axis{};
      axis[k] = 1;
      // An implied bound serves only to keep a bound of the relaxation finite, so a loose one does.
      const auto loosened = [](double end, double sign) {
        return std::abs(end) < tolerance::far_bound ? end + sign * (1 + std::abs(end)) : sign * infinity;
      };
      polyhedron.add(axis, {std::isfinite(conic_.lower[j]) ? conic_.lower[j] : loosened(lower[j], -1),
                            std::isfinite(conic_.upper[j]) ? conic_.upper[j] : loosened(upper[j], 1)});
      polyhedron.pressure[k] = pressure_on(group.first_slot + group.binaries + k);
    }
    for (const int i : members_.rows) {
      const auto [normal, constant] = part_of(conic_.rows[i], mode);
      const auto less_constant = [shift = constant](double side) {
        return std::abs(side - shift) <= tolerance::noise * std::abs(shift) ? 0 : side - shift;
      };
      const Interval sides{less_constant(conic_.row_lower[i]), less_constant(conic_.row_upper[i])};
      if (normal != SmallVector{}) {
        polyhedron.add(normal, sides);
      } else if (std::max(sides.lower, -sides.upper) > feasibility_tolerance * std::max(1.0, std::abs(constant))) {
        return std::nullopt;
      }
    }
    return polyhedron;
  }

  static std::vector<SmallPolyhedron> halves_of(const SmallPolyhedron& whole, const SmallVector& lead) {
    std::vector<SmallPolyhedron> halves(2, whole);
    halves[0].add(lead, {0, infinity});
    halves[1].add(lead, {-infinity, 0});
    const auto is_no_news = [&](const SmallPolyhedron& half) {
      return std::ranges::equal(half.slabs, whole.slabs, [](const auto& a, const auto& b) {
        return a.sides.lower == b.sides.lower && a.sides.upper == b.sides.upper;
      });
    };
    return std::ranges::any_of(halves, is_no_news) ? std::vector{whole} : halves;
  }

  /// The number of a vertex among those of the mode in hand.
  int number_of(const SmallVector& vertex) {
    const auto known = std::ranges::find_if(vertices_, [&](const auto& it) { return nearly_equal(it.first, vertex); });
    if (known != vertices_.end()) return known->second;
    vertices_.emplace_back(vertex, vertex_count_);
    return vertex_count_++;
  }

  static double lead_at(const SmallVector& x, const SmallVector& lead) {
    double size = 0;
    for (std::size_t k = 0; k < x.size(); ++k) size += std::abs(x[k] * lead[k]);
    const double value = inner_product(x, lead);
    return std::abs(value) <= tolerance::noise * size ? 0 : value;
  }

  /// The same edge with the lead as its position.
  static Edge along_lead(const Edge& edge, const SmallVector& lead, double slope) {
    const auto end = [&](double position) {
      return std::isfinite(position) ? lead_at(edge.at(position), lead) : position * slope;
    };
    Edge result{edge.at(-inner_product(edge.origin, lead) / slope), edge.direction,
                between(end(edge.range.lower), end(edge.range.upper))};
    for (double& value : result.direction) value /= slope;
    return result;
  }

  void add(const Edge& given, unsigned mode) {
    const auto [lead, lead_constant] = part_of(members_.lead, mode);
    const double slope = lead_at(given.direction, lead);
    Edge edge = slope != 0 ? along_lead(given, lead, slope) : given;
    OnOffProblem::Segment segment{.group = group_,
                                  .mode = mode,
                                  .range = edge.range,
                                  .moves_lead = slope != 0,
                                  .fixed_lead = slope != 0 ? 0 : lead_at(edge.origin, lead) + lead_constant,
                                  .first_coordinate = static_cast<int>(problem_.coordinates.size())};
    const int known_vertices = vertex_count_;
    if (std::isfinite(edge.range.lower)) segment.vertices[0] = number_of(edge.at(edge.range.lower));
    if (std::isfinite(edge.range.upper)) segment.vertices[1] = number_of(edge.at(edge.range.upper));
    if (edge.range.is_point() && vertex_count_ == known_vertices) return;
    problem_.segments.push_back(segment);
    for (std::size_t k = 0; k < members_.binaries.size(); ++k)
      problem_.coordinates.push_back({static_cast<double>(mode >> k & 1U), 0});
    for (std::size_t k = 0; k < members_.others.size(); ++k)
      problem_.coordinates.push_back({edge.origin[k], edge.direction[k]});
  }

  const ConicProblem& conic_;
  const Grouping::Group& members_;
  int group_;
  OnOffProblem& problem_;
  std::vector<std::pair<SmallVector, int>> vertices_;
  int vertex_count_ = 0;
};

}  // namespace

bool add_segments(const ConicProblem& conic, const Grouping& grouping, Point lower, Point upper, bool keeps_signs,
                  OnOffProblem& problem) {
  for (int group = 0; group < problem.group_count(); ++group) {
    const bool is_described =
        SegmentWriter(conic, grouping.groups[group], group, problem).run(lower, upper, keeps_signs);
    if (!is_described) return false;
  }
  return true;
}

}  // namespace conifer
