#pragma once

#include <optional>

#include "runtime/solving/overrides.hpp"

namespace conifer {

/// The options in force: the caller's, over those that statements have set, over the defaults.
struct RunOptions {
  Options stated;
  Overrides overrides;
  std::optional<Deadline> deadline;  ///< Of the whole run, if the caller has given a time limit.

  /// For work that begins now. Unless the run has a deadline, that work gets all of `option time_limit`.
  [[nodiscard]] Options now() const {
    Options merged = overrides.over(stated);
    merged.deadline = deadline.value_or(Deadline::after(stated.time_limit));
    return merged;
  }
};

}  // namespace conifer
