#include "dcp/discrete/chance.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>

namespace conifer {
namespace {

/// `multirow` refuses a group whose efficient points have more coordinates than this, since each is a coefficient.
constexpr std::size_t most_coordinates = 4'000'000;

/// The levels that a quantity may fall short of, from the highest, and the floor that it reaches in any case.
struct Ladder {
  struct Rung {
    double level;
    std::vector<int> scenarios;
  };
  Affine form;
  std::vector<Rung> rungs;
  double floor;

  /// What is still reached when the first `count` rungs are given up.
  [[nodiscard]] double without(std::size_t count) const { return count < rungs.size() ? rungs[count].level : floor; }
};

/// The efficient points of some ladders: the numbers of rungs that can be given up together within the risk, where none
/// can grow without missing another scenario. Every choice of scenarios to miss lies above one of them.
class EfficientPoints {
 public:
  EfficientPoints(std::span<const Ladder> ladders, const std::vector<double>& weights, double risk)
      : ladders_(ladders), weights_(weights), risk_(risk), misses_(weights.size()) {
    extend(0);
  }

  /// False if there are too many to list.
  [[nodiscard]] bool is_complete() const { return coordinates_.size() <= most_coordinates; }
  [[nodiscard]] std::size_t size() const { return coordinates_.size() / ladders_.size(); }
  [[nodiscard]] std::size_t given_up(std::size_t point, std::size_t side) const {
    return coordinates_[point * ladders_.size() + side];
  }

 private:
  /// Whether all scenarios of a ladder's next rung are missed already.
  [[nodiscard]] bool can_grow_freely(std::size_t side) const {
    const std::vector<Ladder::Rung>& rungs = ladders_[side].rungs;
    return point_[side] < rungs.size() &&
           std::ranges::all_of(rungs[point_[side]].scenarios, [&](int s) { return misses_[s] > 0; });
  }

  /// Lists the points that begin with `point_`, which misses this weight. Giving up more only adds to what is missed,
  /// so the loop ends once the risk is spent or an earlier ladder can grow freely.
  void extend(double missed) {
    const std::size_t side = point_.size();
    if (side == ladders_.size()) {
      coordinates_.insert(coordinates_.end(), point_.begin(), point_.end());
      return;
    }
    const std::vector<Ladder::Rung>& rungs = ladders_[side].rungs;
    point_.push_back(0);
    while (missed <= risk_ && is_complete() && earlier_are_tight(side)) {
      if (!can_grow_freely(side)) extend(missed);
      if (point_[side] == rungs.size()) break;
      for (const int s : rungs[point_[side]++].scenarios) missed += misses_[s]++ == 0 ? weights_[s] : 0;
    }
    for (const Ladder::Rung& rung : std::span(rungs).first(point_[side])) {
      for (const int s : rung.scenarios) --misses_[s];
    }
    point_.pop_back();
  }

  [[nodiscard]] bool earlier_are_tight(std::size_t side) const {
    for (std::size_t earlier = 0; earlier < side; ++earlier) {
      if (can_grow_freely(earlier)) return false;
    }
    return true;
  }

  std::span<const Ladder> ladders_;
  const std::vector<double>& weights_;
  double risk_;
  std::vector<int> misses_;  ///< For each scenario, how many ladders have given it up.
  std::vector<std::size_t> point_;
  std::vector<std::size_t> coordinates_;
};

class ChanceWriter {
 public:
  ChanceWriter(Scaffold& scaffold, const ChanceConstraint& constraint)
      : scaffold_(scaffold),
        weights_(constraint.weights),
        risk_(constraint.risk + 1e-9 * std::accumulate(weights_.begin(), weights_.end(), 0.0)) {
    while (met_.size() < weights_.size()) met_.push_back(scaffold.binary());
  }

  [[nodiscard]] const std::vector<Affine>& met() const { return met_; }

  /// With `to_quantile`, it ends at the level above which the scenarios weigh too much to be all missed.
  /// The quantity is known to reach the floor.
  [[nodiscard]] Ladder ladder(const ChanceConstraint::Quantity& quantity, double floor, bool to_quantile) const {
    Ladder result{quantity.form, {}, floor};
    std::map<double, std::vector<int>, std::greater<>> levels;
    for (const auto& [scenario, level] : quantity.levels) levels[level].push_back(scenario);
    double missed = 0;
    for (const auto& [level, scenarios] : levels) {
      for (const int s : scenarios) missed += weights_[s];
      if (level <= result.floor) break;
      if (missed > risk_ && (to_quantile || std::isinf(result.floor))) {
        scaffold_.at_most(Affine::number(result.floor = level), quantity.form);
        break;
      }
      result.rungs.push_back({level, scenarios});
    }
    return result;
  }

  void big_m(const Ladder& ladder) {
    for (const Ladder::Rung& rung : ladder.rungs) {
      for (const int s : rung.scenarios) {
        if (std::isinf(ladder.floor)) {
          scaffold_.bound_by_cases(ladder.form, {{met_[s], {rung.level, infinity}}, {complement(met_[s])}});
        } else {
          scaffold_.at_most(Affine::number(ladder.floor) + (rung.level - ladder.floor) * met_[s], ladder.form);
        }
      }
    }
  }

  /// A variable for each rung says that it is given up, which takes those above it along. The projection is the set of
  /// all mixing inequalities.
  std::vector<Affine> extended(const Ladder& ladder) {
    std::vector<Affine> given_up;
    Affine reached = Affine::number(ladder.without(0));
    for (std::size_t k = 0; k < ladder.rungs.size(); ++k) {
      given_up.push_back(scaffold_.variable({0, 1}));
      if (k > 0) scaffold_.at_most(given_up[k], given_up[k - 1]);
      for (const int s : ladder.rungs[k].scenarios) scaffold_.at_most(given_up[k], complement(met_[s]));
      reached.add(given_up[k], ladder.without(k + 1) - ladder.without(k));
    }
    if (!given_up.empty()) scaffold_.at_most(reached, ladder.form);
    return given_up;
  }

  /// For any weights p >= 0, the sum of p_j x_j is a quantity too. Where a scenario is met, it reaches the sum of
  /// p_j max(level_j, floor_j), so it gets a ladder of its own. Each p_j is about 1 over the height of its ladder,
  /// which makes the units of the quantities cancel. It is a power of two, so that terms that cancel leave no rounding
  /// error.
  void blend(std::span<const Ladder> group) {
    ChanceConstraint::Quantity sum;
    for (const Ladder& side : group) {
      extended(side);
      const double weight = std::exp2(-std::round(std::log2(side.without(0) - side.floor)));
      sum.form.add(side.form - Affine::number(side.floor), weight);
      for (const Ladder::Rung& rung : side.rungs) {
        for (const int s : rung.scenarios) sum.levels[s] += weight * (rung.level - side.floor);
      }
    }
    extended(ladder(sum, 0, true));
  }

  /// The quantities together lie above a mixture of efficient points. The thesis gives each point its own copy of the
  /// binaries; this keeps of that only that a scenario is missed with the weight of all points that miss it.
  void couple(std::span<const Ladder> group) {
    const EfficientPoints points(group, weights_, std::max(0.0, risk_));
    if (!points.is_complete())
      fail(scaffold_.span(),
           "the formulation `multirow` cannot express this constraint, which may miss too many scenarios; use "
           "`extended`");
    std::vector<std::vector<Affine>> given_up;
    for (const Ladder& side : group) given_up.push_back(extended(side));
    std::vector<Affine> shares;
    while (shares.size() < points.size()) shares.push_back(scaffold_.variable({0, 1}));
    for (std::size_t side = 0; side < group.size(); ++side) {
      // The points that give up exactly k rungs weigh given_up[k - 1] - given_up[k].
      std::vector<Affine> layers = given_up[side];
      layers.emplace_back();
      for (std::size_t g = 0; g < points.size(); ++g) layers[points.given_up(g, side)].add(shares[g]);
      for (std::size_t k = 0; k < layers.size(); ++k)
        scaffold_.equal(std::move(layers[k]), k == 0 ? Affine::number(1) : given_up[side][k - 1]);
    }
    // The first ladder of a scenario has a variable for the points that miss it there, which keeps the row short.
    for (const auto& [s, places] : places_by_scenario(group)) {
      if (places.size() < 2) continue;
      Affine missed = given_up[places[0].side][places[0].rung];
      for (std::size_t g = 0; g < points.size(); ++g) {
        const auto is_given_up = [&](const Place& place) { return points.given_up(g, place.side) > place.rung; };
        if (!is_given_up(places[0]) && std::ranges::any_of(places, is_given_up)) missed.add(shares[g]);
      }
      scaffold_.at_most(missed, complement(met_[s]));
    }
  }

 private:
  struct Place {
    std::size_t side;
    std::size_t rung;
  };

  static std::map<int, std::vector<Place>> places_by_scenario(std::span<const Ladder> group) {
    std::map<int, std::vector<Place>> places;
    for (std::size_t side = 0; side < group.size(); ++side) {
      for (std::size_t k = 0; k < group[side].rungs.size(); ++k) {
        for (const int s : group[side].rungs[k].scenarios) places[s].push_back({side, k});
      }
    }
    return places;
  }

  Scaffold& scaffold_;
  const std::vector<double>& weights_;
  double risk_;
  std::vector<Affine> met_;
};

}  // namespace

std::vector<Affine> formulate_chance(Scaffold& scaffold, const ChanceConstraint& constraint) {
  const Chance choice = scaffold.settings.chance == Chance::automatic ? Chance::extended : scaffold.settings.chance;
  scaffold.note(
      fmt::format("a chance constraint in the formulation `{}`", chance_names[static_cast<std::size_t>(choice)]));
  ChanceWriter writer(scaffold, constraint);
  std::vector<Ladder> group;
  const auto write_group = [&] {
    if (group.size() == 1) {
      writer.extended(group[0]);
    } else if (choice == Chance::blended) {
      writer.blend(group);
    } else {
      writer.couple(group);
    }
    group.clear();
  };
  for (const ChanceConstraint::Quantity& quantity : constraint.quantities) {
    Ladder ladder = writer.ladder(quantity, scaffold.near_range(quantity.form).lower, choice != Chance::big_m);
    if (choice < Chance::extended || std::isinf(ladder.floor) || ladder.rungs.size() < 2) {
      writer.big_m(ladder);
      continue;
    }
    group.push_back(std::move(ladder));
    if (choice == Chance::extended || std::ssize(group) == scaffold.settings.chance_group) write_group();
  }
  if (!group.empty()) write_group();
  return writer.met();
}

}  // namespace conifer
