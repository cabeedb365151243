#include "backend/search/cut_rounds.hpp"

#include <cmath>

namespace conifer {
#define TUNE(n, v)                                           \
  ([] {                                                      \
    static const double t = getenv(n) ? atof(getenv(n)) : v; \
    return t;                                                \
  }())

bool CutRounds::pays(bool at_root, double cutoff) const {
  const std::size_t done = bounds_.size() - 1;
  const double now = bounds_.back();
  if (!at_root)
    return done < TUNE("NR", 1) ||
           (done < 8 && done > 0 && now - bounds_[done - 1] > TUNE("NGAIN", 0.3) * (cutoff - now));
  constexpr std::size_t most_rounds = 80;
  const std::size_t window = budget_.work() - root_start_ < 2e5 ? TUNE("WINDOW", 4) : 2;
  if (done < window) return true;
  const double yardstick = cutoff < infinity ? cutoff - now : now - bounds_[0];
  return done < most_rounds &&
         now - bounds_[done - window] > TUNE("RGAIN", 0.01) * yardstick + 1e-7 * std::abs(now) + 1e-9;
}

bool CutRounds::cut(Relaxation& relaxation, bool at_root, double cutoff, bool checks) {
  if (at_root && bounds_.empty()) root_start_ = budget_.work();
  bounds_.push_back(relaxation.bound());
  if (!pays(at_root, cutoff)) return false;
  // Without an objective there is no bound to raise, and the cuts would only slow the dives.
  if (!integer_cuts_ || !relaxation.has_lp() || largest_magnitude(problem_.cost) == 0)
    return relaxation.refine(Relaxation::Effort::cheap);
  if (!implications_) {
    const Budget::Charge charge(budget_, Piece::probing);
    implications_.emplace(problem_, global_, pieces_.has(Piece::probing), budget_);
  }
  const double before = budget_.work();
  const bool generates = at_root || tree_work_ < TUNE("TREECUT", 0.02) * before;
  const bool added =
      relaxation.separate({global_.lower(), global_.upper(), *implications_, at_root, generates, checks});
  if (generates && !at_root) tree_work_ += budget_.work() - before;
  return added;
}

}  // namespace conifer
