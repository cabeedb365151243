#include "backend/heuristics/schedule.hpp"

#include <algorithm>

namespace conifer {

Schedule::Schedule(const Scout::Means& means) : means_(means), root_(means.problem) {
  root_.propagate();
  slots_.push_back({make_rounding(), 0.01});
  slots_.push_back({make_diving(means.problem), 0.03});
  slots_.push_back({make_swapping(), 0.02});
}

double Schedule::credit(const Slot& slot) const {
  const double merit = (means_.incumbent.exists() ? 1 : 4) * (1 + 6.0 * slot.successes / (slot.runs + 1));
  return slot.share * merit * means_.relaxation.work() - slot.spent;
}

bool Schedule::run(Domain& domain, bool at_root) {
  Relaxation& relaxation = means_.relaxation;
  std::vector<double> guide;
  std::shared_ptr<const Relaxation::WarmStart> start;
  for (Slot& slot : slots_) {
    if ((at_root ? slot.runs > 0 : credit(slot) < slot.last + 10) || !slot.heuristic->applies(means_.incumbent))
      continue;
    if (guide.empty()) {
      guide.assign(relaxation.point().begin(), relaxation.point().end());
      start = relaxation.save();
    }
    const double before = means_.incumbent.value();
    Scout scout(means_, slot.heuristic->is_global() ? root_ : domain, guide,
                300 + relaxation.work() * (at_root ? 0.5 : 0.1));
    slot.heuristic->run(scout);
    scout.start_over();
    slot.spent += slot.last = scout.work();
    ++slot.runs;
    slot.successes += static_cast<int>(means_.incumbent.value() < before);
    if (start) relaxation.restore(*start);
  }
  if (!guide.empty()) relaxation.begin_node();
  return !guide.empty();
}

}  // namespace conifer
