#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/heuristics/scout.hpp"

namespace conifer {
namespace {

/// Rounds to the nearest integers, and then turns on all that the relaxation uses, for as long as the rows allow it.
class Rounding final : public Heuristic {
 public:
  void run(Scout& scout) override {
    for (const double threshold : {tolerance::integrality, 0.5}) {
      scout.start_over();
      round_by_weight(scout, scout.guide(), threshold);
    }
  }
};

}  // namespace

bool round_by_weight(Scout& scout, Point x, double threshold) {
  std::vector<std::pair<double, Entry>> ranked;
  for (const int j : scout.integers()) {
    // A whole value above the lower bound has the greatest weight.
    const double below = std::max(std::ceil(x[j] - tolerance::integrality) - 1, scout.domain().lower()[j]);
    if (!scout.domain().is_fixed(j))
      ranked.emplace_back(below - x[j], Entry{j, x[j] - below > threshold ? below + 1 : below});
  }
  std::ranges::stable_sort(ranked, {}, &std::pair<double, Entry>::first);
  for (const auto& [weight, wish] : ranked) {
    if (!scout.fix_near(wish.index, wish.value)) return false;
  }
  return scout.finish(scout.domain().lower());
}

std::unique_ptr<Heuristic> make_rounding() { return std::make_unique<Rounding>(); }

}  // namespace conifer
