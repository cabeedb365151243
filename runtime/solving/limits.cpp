#include "runtime/solving/limits.hpp"

#include "backend/core/budget.hpp"

namespace conifer {

const char* Stopped::what() const noexcept {
  if (status == Status::interrupted) return "interrupted";
  return status == Status::time_limit ? "the time limit has passed" : "the memory limit has been reached";
}

std::function<void()> look_at_limits(Deadline deadline, double megabytes, const std::atomic<bool>* interrupt) {
  constexpr double moment = 0.25;
  return [=, since = Stopwatch()] {
    if (since.elapsed() < moment) return;
    if (interrupt != nullptr && *interrupt) throw Stopped(Status::interrupted);
    if (deadline.has_passed()) throw Stopped(Status::time_limit);
    if (megabytes < infinity && resident_megabytes() > megabytes) throw Stopped(Status::memory_limit);
  };
}

Answer answer_for(const Stopped& stop, double seconds) {
  Answer answer;
  answer.file = std::make_shared<const ProblemFile>();
  answer.solution.status = stop.status;
  answer.solution.seconds = seconds;
  answer.history.push_back(answer.solution);
  return answer;
}

}  // namespace conifer
