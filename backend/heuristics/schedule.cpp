#include "backend/heuristics/schedule.hpp"

#include <algorithm>
#include <utility>

namespace conifer {
namespace {

/// A run with less work than this could do nothing.
constexpr double least_work = 1000;

}  // namespace

Schedule::Schedule(const HeuristicContext::Means& means, Domain& global, const Settings& settings)
    : means_(means), global_(global), random_(settings.seed) {
  slots_.push_back({Piece::rounding, make_rounding(), 0.005, true});
  slots_.push_back({Piece::diving, make_diving(means.problem), 0.02, true});
  slots_.push_back({Piece::pump, make_pump(), 0.005});
  slots_.push_back({Piece::rens, make_rens(), 0.005});
  slots_.push_back({Piece::rins, make_rins(), 0.03});
  slots_.push_back({Piece::mutation, make_mutation(), 0.02});
  slots_.push_back({Piece::jumping, make_jumping(), 0.01});
  std::erase_if(slots_, [&](const Slot& slot) { return !settings.pieces.has(slot.piece); });
}

double Schedule::credit(const Slot& slot) const {
  const double merit = (means_.incumbent.exists() ? 1 : 4) * (1 + 6.0 * slot.successes / (slot.runs + 1));
  return slot.share * merit * search_work() - slot.spent;
}

bool Schedule::run(Domain& domain, bool at_root) {
  Relaxation& relaxation = means_.relaxation;
  std::vector<double> guide;
  std::shared_ptr<const Relaxation::WarmStart> start;
  for (Slot& slot : slots_) {
    const bool is_due =
        at_root && slot.tries_root ? !std::exchange(slot.has_tried_root, true) : credit(slot) >= slot.last + least_work;
    if (!is_due || !slot.heuristic->applies(means_.incumbent)) continue;
    if (guide.empty()) {
      guide.assign(relaxation.point().begin(), relaxation.point().end());
      start = relaxation.save();
    }
    const double before = means_.incumbent.value();
    const Budget::Charge charge(means_.budget, slot.piece);
    HeuristicContext context(means_, slot.heuristic->is_global() ? global_ : domain, guide,
                             2 * least_work + search_work() * (at_root ? slot.tries_root ? 0.5 : 0.2 : 0.1), random_);
    slot.heuristic->run(context);
    context.start_over();
    slot.last = context.work();
    slot.spent += slot.last;
    spent_ += slot.last;
    ++slot.runs;
    slot.successes += static_cast<int>(means_.incumbent.value() < before);
    if (start) relaxation.restore(*start);
  }
  if (!guide.empty()) relaxation.begin_node();
  return !guide.empty();
}

}  // namespace conifer
