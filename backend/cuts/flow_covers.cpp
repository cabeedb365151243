#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/cuts/separator.hpp"

namespace conifer {
namespace {

/// An excess below this share of the demand may be within the tolerance of the row.
constexpr double least_flow_excess = 1e-5;
/// An arc with this share of its capacity in use is full.
constexpr double full_arc = 1 - 1e-6;
/// An arc leaves the cover only if more than this share of the excess remains.
constexpr double least_remaining_excess = 1e-3;
constexpr double work_per_arc = 0.3;

/// 0 <= flow <= capacity * open, where `open` is a literal or 1.
struct Arc {
  Affine flow;
  Affine open;
  double capacity;
  bool leaves;
  bool in_cover = false;
};

/// Flow covers of a row read as inflow - outflow <= demand (Van Roy and Wolsey, "Valid inequalities for mixed 0-1
/// programs"). If the capacities of a cover's entering arcs exceed the demand and those of its leaving arcs by e > 0,
/// then
///
///     sum over its entering arcs of flow + max(0, capacity - e) (1 - open)
///         <= demand + the capacities of its leaving arcs + sum over the other leaving arcs of min(flow, e open).
class FlowCovers final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    if (!context.at_root) return;
    for_each_tight_side(context, [&](const Affine& row) {
      if (std::ranges::all_of(row.terms, [&](const Entry& e) { return context.integer[e.index]; })) return;
      context.lp.budget().spend(work_per_arc * static_cast<double>(row.terms.size()));
      std::vector<Arc> arcs;
      double demand = -row.constant;
      for (const auto [j, a] : row.terms) {
        demand -= a * context.lower[j];
        if (std::isinf(context.lower[j])) return;
        arcs.push_back(arc_of(context, j, a));
      }
      const double excess = choose_cover(arcs, demand, context.x());
      if (excess > least_flow_excess * (1 + std::abs(demand))) emit(inequality(arcs, demand, excess, context.x()));
    });
  }

 private:
  /// The term a x is the flow |a| (x - lower), which leaves if a < 0. A binary opens its own arc. Another variable's is
  /// opened by a binary whose bound holds it at `lower` for one of its values, and otherwise is always open.
  static Arc arc_of(const CutContext& context, int j, double a) {
    const double lower = context.lower[j];
    Arc arc{std::abs(a) * Affine{{{j, 1}}, -lower}, Affine::number(1), std::abs(a) * (context.upper[j] - lower), a < 0};
    if (context.is_binary(j)) {
      arc.open = Affine::variable(j);
    } else if (const auto* bound = context.nearest_bound(j, true);
               bound != nullptr && bound->at_zero + std::min(0.0, bound->slope) <= lower) {
      arc.open = indicator(literal_of(bound->binary, bound->slope > 0));
      arc.capacity = std::abs(a * bound->slope);
    }
    return arc;
  }

  /// Starts from the arcs in use, and gives up the least open ones while an excess remains. Returns the excess.
  static double choose_cover(std::vector<Arc>& arcs, double demand, Point x) {
    std::ranges::stable_sort(arcs, {}, [&](const Arc& arc) { return arc.open.at(x); });
    double excess = -demand;
    for (Arc& arc : arcs) {
      const double flow = arc.flow.at(x);
      arc.in_cover =
          arc.capacity < infinity && (arc.leaves ? flow > full_arc * arc.capacity : flow > tolerance::rounding);
      if (arc.in_cover) excess += arc.leaves ? -arc.capacity : arc.capacity;
    }
    for (Arc& arc : arcs) {
      if (!arc.in_cover || arc.leaves || excess - arc.capacity <= least_remaining_excess * excess) continue;
      arc.in_cover = false;
      excess -= arc.capacity;
    }
    return excess;
  }

  /// The inequality above. Either term of a minimum is valid, so each takes the one that is smaller at x.
  static Affine inequality(const std::vector<Arc>& arcs, double demand, double excess, Point x) {
    Affine form = Affine::number(-demand);
    for (const Arc& arc : arcs) {
      if (arc.leaves && arc.in_cover) {
        form.constant -= arc.capacity;
      } else if (arc.leaves) {
        form.add(arc.capacity < infinity && excess * arc.open.at(x) < arc.flow.at(x) ? excess * arc.open : arc.flow,
                 -1);
      } else if (arc.in_cover) {
        form.add(arc.flow).add(Affine::number(1) - arc.open, std::max(0.0, arc.capacity - excess));
      }
    }
    return form;
  }
};

}  // namespace

std::unique_ptr<Separator> make_flow_covers() { return std::make_unique<FlowCovers>(); }

}  // namespace conifer
