#include <algorithm>
#include <cmath>
#include <set>

#include "backend/core/tolerances.hpp"
#include "backend/heuristics/heuristic_context.hpp"
#include "backend/lp/linear_program.hpp"

namespace conifer {
namespace {

/// The feasibility pump: round with propagation, find the LP's nearest point, and repeat, with a fading share of the
/// objective (Fischetti and Salvagnin, "Feasibility pump 2.0"). A rounding that comes twice is shaken.
class Pump final : public Heuristic {
 public:
  [[nodiscard]] bool applies(const Incumbent& incumbent) const override { return incumbent.cutoff() == infinity; }

  void run(HeuristicContext& context) override {
    constexpr int most_rounds = 50;
    const std::unique_ptr<LinearProgram> lp = context.copy_of_lp();
    if (!lp) return;
    const std::vector<double> objective(lp->costs().begin(), lp->costs().end());
    double share =
        std::sqrt(static_cast<double>(context.integers().size())) / std::max(norm(objective), tolerance::rounding);
    std::vector<double> x(context.guide().begin(), context.guide().end());
    std::set<std::vector<double>> seen;
    for (int round = 0; round < most_rounds && context.may_go_on(); ++round) {
      std::vector<double> target = rounded(context, x, 0);
      for (double noise = 0.3; !seen.insert(target).second && noise < 1; noise += 0.15)
        target = rounded(context, x, noise);
      if (context.finish(target)) return;
      std::vector<double> costs = objective;
      share *= 0.7;
      for (double& cost : costs) cost *= share;
      for (const int j : context.integers())
        costs[j] += target[j] <= lp->lower()[j]   ? 1
                    : target[j] >= lp->upper()[j] ? -1
                    : x[j] > target[j]            ? 0.5
                    : x[j] < target[j]            ? -0.5
                                                  : 0;
      lp->set_costs(costs);
      if (lp->solve() != LpStatus::optimal) return;
      x.assign(lp->point().begin(), lp->point().end());
    }
  }

 private:
  /// The integers that are nearest to being whole go first, and what they imply overrules the rest.
  static std::vector<double> rounded(HeuristicContext& context, Point x, double noise) {
    std::vector<std::pair<double, Entry>> ranked;
    for (const int j : context.integers()) {
      const double value = x[j] + noise * (std::ldexp(static_cast<double>(context.random()()), -63) - 1);
      ranked.emplace_back(std::abs(value - std::round(value)), Entry{j, std::round(value)});
    }
    std::ranges::stable_sort(ranked, {}, &std::pair<double, Entry>::first);
    context.start_over();
    std::vector<double> target(x.size());
    for (const auto& [distance, wish] : ranked) {
      const int j = wish.index;
      context.fix_near(j, wish.value);
      target[j] = std::clamp(wish.value, context.domain().lower()[j], context.domain().upper()[j]);
    }
    return target;
  }
};

}  // namespace

std::unique_ptr<Heuristic> make_pump() { return std::make_unique<Pump>(); }

}  // namespace conifer
