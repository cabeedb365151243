#pragma once

#include <atomic>
#include <functional>

namespace conifer {

class Transport;

/// What the process around a run lends it. Each may be left out.
struct Host {
  std::atomic<bool>* interrupt = nullptr;  ///< Setting this stops the run with what it has.
  Transport* ranks = nullptr;              ///< Workers in other processes.
  /// Called by a run that saves checkpoints: from now on, a request to terminate should set `interrupt`.
  std::function<void()> catch_termination = {};
};

/// The cores that this process may use, by its affinity and by the quota of its control group.
int usable_cores();

}  // namespace conifer
