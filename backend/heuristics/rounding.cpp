#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/heuristics/heuristic_context.hpp"

namespace conifer {
namespace {

/// Rounds to the nearest integers, and then turns on all that the relaxation uses, for as long as the rows allow it.
class Rounding final : public Heuristic {
 public:
  void run(HeuristicContext& context) override {
    for (const double threshold : {tolerance::integrality, 0.5}) {
      context.start_over();
      round_by_weight(context, context.guide(), threshold);
    }
  }
};

}  // namespace

bool round_by_weight(HeuristicContext& context, Point x, double threshold) {
  std::vector<std::pair<double, Entry>> ranked;
  for (const int j : context.integers()) {
    // A whole value above the lower bound has the greatest weight.
    const double below = std::max(std::ceil(x[j] - tolerance::integrality) - 1, context.domain().lower()[j]);
    if (!context.domain().is_fixed(j))
      ranked.emplace_back(below - x[j], Entry{j, x[j] - below > threshold ? below + 1 : below});
  }
  std::ranges::stable_sort(ranked, {}, &std::pair<double, Entry>::first);
  std::vector<HeuristicContext::Wish> wishes;
  for (const auto& [weight, wish] : ranked) wishes.push_back({wish.index, {wish.value, wish.value}});
  const bool is_fixed =
      context.grant(wishes, [&](const auto& wish) { return context.fix_near(wish.column, wish.range.lower); });
  return is_fixed && context.finish(context.domain().lower());
}

std::unique_ptr<Heuristic> make_rounding() { return std::make_unique<Rounding>(); }

}  // namespace conifer
