#pragma once

#include "backend/core/incumbent.hpp"
#include "backend/core/task.hpp"
#include "backend/search/state.hpp"

namespace conifer {

class Preparation;

/// Decides when a tree is written down, and hands it to `Hooks::save`.
class CheckpointSchedule {
 public:
  CheckpointSchedule(const Preparation& prepared, const Task& task);

  [[nodiscard]] bool is_on() const { return static_cast<bool>(hooks_.save); }
  [[nodiscard]] bool is_due() const { return is_on() && clock_.elapsed() >= due_; }
  /// Gathering the nodes counts as part of the cost.
  void begin() { begun_ = clock_.elapsed(); }
  void save(const Incumbent& incumbent, Frontier frontier, std::int64_t nodes, double bound, bool is_last);

 private:
  const Preparation& prepared_;
  const Settings& settings_;
  const Hooks& hooks_;
  const Stopwatch clock_;
  /// A preparation that a limit cut short may be weak, and should not be kept for the rest of the search.
  const bool is_well_prepared_;
  double due_;
  double begun_ = 0;
};

/// Takes in the incumbent and the bound of an earlier search. Returns whether its tree can be taken up too.
bool recall(const SearchState& state, Incumbent& incumbent, const Task& task);

}  // namespace conifer
