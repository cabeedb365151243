#include "dcp/discrete/chance.hpp"

#include <array>
#include <functional>
#include <numeric>
#include <optional>

namespace conifer {
namespace {

/// `multirow` refuses a pair of quantities with more combinations of levels than this.
constexpr double most_combinations = 2e6;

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
  [[nodiscard]] Ladder ladder(const ChanceConstraint::Quantity& quantity, bool to_quantile) const {
    Ladder result{quantity.form, {}, scaffold_.near_range(quantity.form).lower};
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

  /// The two quantities together lie above a mixture of efficient points. The thesis gives each point its own copy of
  /// the binaries; this keeps of that only that a scenario is missed with the weight of all points that miss it.
  void couple(const Ladder& first, const Ladder& second) {
    const std::array given_up{extended(first), extended(second)};
    const std::array rung_of{rungs_by_scenario(first), rungs_by_scenario(second)};
    const auto points = efficient_points(first, second, rung_of);
    std::vector<Affine> shares;
    std::array layers{std::vector<Affine>(first.rungs.size() + 1), std::vector<Affine>(second.rungs.size() + 1)};
    for (const auto& point : points) {
      shares.push_back(scaffold_.variable({0, 1}));
      for (const std::size_t side : {0, 1}) layers[side][point[side]].add(shares.back());
    }
    for (const std::size_t side : {0, 1}) {
      for (std::size_t k = 0; k < layers[side].size(); ++k) {
        scaffold_.equal(layers[side][k] + (k < given_up[side].size() ? given_up[side][k] : Affine{}),
                        k == 0 ? Affine::number(1) : given_up[side][k - 1]);
      }
    }
    for (std::size_t s = 0; s < weights_.size(); ++s) {
      if (rung_of[0][s] == first.rungs.size() || rung_of[1][s] == second.rungs.size()) continue;
      Affine missed = given_up[0][rung_of[0][s]];
      for (std::size_t g = 0; g < points.size(); ++g) {
        if (points[g][0] <= rung_of[0][s] && points[g][1] > rung_of[1][s]) missed.add(shares[g]);
      }
      scaffold_.at_most(missed, complement(met_[s]));
    }
  }

 private:
  using Rungs = std::vector<std::size_t>;

  /// A scenario that has none gets the number of rungs.
  [[nodiscard]] Rungs rungs_by_scenario(const Ladder& ladder) const {
    Rungs rungs(weights_.size(), ladder.rungs.size());
    for (std::size_t k = 0; k < ladder.rungs.size(); ++k) {
      for (const int s : ladder.rungs[k].scenarios) rungs[s] = k;
    }
    return rungs;
  }

  /// The numbers of rungs that can be given up together, where neither can grow without missing another scenario.
  [[nodiscard]] std::vector<std::array<std::size_t, 2>> efficient_points(const Ladder& first, const Ladder& second,
                                                                         const std::array<Rungs, 2>& rung_of) const {
    if (static_cast<double>(first.rungs.size() * second.rungs.size()) > most_combinations)
      fail(scaffold_.span(),
           "the formulation `multirow` cannot express this constraint, which may miss too many scenarios; use "
           "`extended`");
    // The weight of a rung's scenarios that the other ladder has not given up already.
    const auto price = [&](const Ladder& own, std::size_t rung, const Rungs& other, std::size_t given_up) {
      if (rung == own.rungs.size()) return infinity;
      double weight = 0;
      for (const int s : own.rungs[rung].scenarios) weight += other[s] >= given_up ? weights_[s] : 0;
      return weight;
    };
    std::vector<std::array<std::size_t, 2>> points;
    double missed_by_first = 0;
    for (std::size_t a = 0; missed_by_first <= std::max(0.0, risk_);
         missed_by_first += price(first, a++, rung_of[1], 0)) {
      double missed = missed_by_first;
      for (std::size_t b = 0; missed <= std::max(0.0, risk_); missed += price(second, b++, rung_of[0], a)) {
        if (price(first, a, rung_of[1], b) > 0 && price(second, b, rung_of[0], a) > 0) points.push_back({a, b});
      }
    }
    return points;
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
  std::optional<Ladder> unpaired;
  for (const ChanceConstraint::Quantity& quantity : constraint.quantities) {
    Ladder ladder = writer.ladder(quantity, choice != Chance::big_m);
    if (choice < Chance::extended || std::isinf(ladder.floor) || ladder.rungs.size() < 2) {
      writer.big_m(ladder);
    } else if (choice == Chance::extended) {
      writer.extended(ladder);
    } else if (unpaired) {
      writer.couple(*unpaired, ladder);
      unpaired.reset();
    } else {
      unpaired = std::move(ladder);
    }
  }
  if (unpaired) writer.extended(*unpaired);
  return writer.met();
}

}  // namespace conifer
