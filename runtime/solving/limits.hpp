#pragma once

#include <exception>

#include "grammar/watch.hpp"
#include "runtime/solving/answer.hpp"

namespace conifer {

/// A limit or an interrupt has ended the work that comes before a search.
class Stopped : public std::exception {
 public:
  explicit Stopped(Status why) : status(why) {}
  [[nodiscard]] const char* what() const noexcept override;

  Status status;
};

/// What a `Watch` needs to throw `Stopped` at a limit. Work that takes only a moment is left to end, so that a small
/// model meets its limit in the solver, which can say more.
std::function<void()> look_at_limits(Deadline deadline, double megabytes, const std::atomic<bool>* interrupt);

/// The answer to a problem that never reached the solver.
Answer answer_for(const Stopped& stop, double seconds);

}  // namespace conifer
