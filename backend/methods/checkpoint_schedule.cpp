#include "backend/methods/checkpoint_schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "backend/methods/preparation.hpp"

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// A checkpoint that takes longer than this many seconds stretches the interval in proportion.
constexpr double affordable_checkpoint = 0.5;

}  // namespace

CheckpointSchedule::CheckpointSchedule(const Preparation& prepared, const Task& task)
    : prepared_(prepared),
      settings_(task.settings),
      hooks_(task.hooks),
      is_well_prepared_(prepared.is_restated() || !task.budget.exhausted()),
      due_(task.settings.checkpoint_interval - task.budget.elapsed()) {}

void CheckpointSchedule::save(const Incumbent& incumbent, Frontier frontier, std::int64_t nodes, double bound,
                              bool is_last) {
  SearchState state = state_of(incumbent.solution(Status::interrupted, bound), incumbent.original(), settings_);
  state.nodes = nodes;
  if (is_well_prepared_) {
    state.restated_x.assign(incumbent.point().begin(), incumbent.point().end());
    state.restatement = prepared_.restate();
    state.frontier = std::move(frontier);
    state.frontier.closed_bound = std::min(state.frontier.closed_bound, incumbent.excluded());
  }
  hooks_.save(state, is_last);
  const double now = clock_.elapsed();
  due_ = now + settings_.checkpoint_interval * std::max(1.0, (now - begun_) / affordable_checkpoint);
}

bool recall(const SearchState& state, Incumbent& incumbent, const Task& task) {
  if (state.value < infinity) incumbent.offer(state.x);
  // The tree has lost all that is no better than that point, so it is worthless if the point no longer counts.
  const bool is_confirmed =
      incumbent.value() <= state.value + tolerance::rounding * std::max(1.0, std::abs(state.value));
  for (const PooledPoint& point : state.pool) incumbent.offer(point.x);
  if (!is_confirmed) {
    task.hooks.say("The checkpoint's solution does not pass the checks, so the search starts again.");
    return false;
  }
  const bool has_tree = state.restatement && task.settings.gap >= state.gap;
  incumbent.restart(has_tree ? state.frontier.closed_bound : infinity, state.bound);
  if (has_tree) {
    task.hooks.say(fmt::format("Resuming after {} nodes, with {} open.", state.nodes, state.frontier.open.size()));
  } else if (state.restatement) {
    task.hooks.say(
        fmt::format("The checkpoint's tree is for a gap of {}. Only its solution and bound serve here.", state.gap));
  } else {
    task.hooks.say("Resuming with the checkpoint's solution and bound.");
  }
  return has_tree;
}

}  // namespace conifer
