#include "backend/search/cut_rounds.hpp"

#include <cmath>

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

constexpr std::size_t most_root_rounds = 80;
/// The last few rounds at the root must have closed this share of the gap, or added it to the gain so far.
constexpr double least_progress = 0.015;
/// A relative gain below this may be the LP's error.
constexpr double bound_accuracy = 1e-7;
/// Of all work, for separators below the root.
constexpr double tree_share = 0.01;
constexpr double deep_tree_share = 0.03;
constexpr double least_deep_progress = 0.01;

}  // namespace

bool CutRounds::pays(bool at_root, double cutoff) const {
  const std::size_t done = bounds_.size() - 1;
  const double now = bounds_.back();
  if (!at_root) return done == 0;
  // Rounds that are cheap get more chances.
  const std::size_t window = budget_.work() - root_start_ < 2e5 ? 4 : 2;
  if (done < window) return true;
  const double yardstick = cutoff < infinity ? cutoff - now : now - bounds_[0];
  return done < most_root_rounds &&
         now - bounds_[done - window] > (is_deep_ ? least_deep_progress : least_progress) * yardstick +
                                            bound_accuracy * std::abs(now) + tolerance::rounding;
}

bool CutRounds::cut(Relaxation& relaxation, bool at_root, double cutoff, bool checks) {
  if (at_root && bounds_.empty()) root_start_ = budget_.work();
  bounds_.push_back(relaxation.bound());
  if (!pays(at_root, cutoff)) return false;
  CuttingPlanes* planes = relaxation.cutting_planes();
  // Without an objective there is no bound to raise, and the cuts would only slow the dives.
  if (!integer_cuts_ || planes == nullptr || !planes->has_solved() || largest_magnitude(problem_.cost) == 0)
    return relaxation.refine(Relaxation::Effort::cheap);
  if (!implications_) {
    const Budget::Charge charge(budget_, Piece::probing);
    implications_.emplace(problem_, global_, pieces_.has(Piece::probing), budget_);
  }
  const double before = budget_.work();
  const bool generates = at_root || tree_work_ < (is_deep_ ? deep_tree_share : tree_share) * before;
  const bool added =
      planes->separate({global_.lower(), global_.upper(), *implications_, at_root, is_deep_, generates, checks});
  if (generates && !at_root) tree_work_ += budget_.work() - before;
  return added;
}

}  // namespace conifer
