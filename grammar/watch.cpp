#include "grammar/watch.hpp"

#include <utility>

namespace conifer {
namespace {

struct WatchedThread {
  Watch* innermost = nullptr;
  std::size_t steps = 0;
};

WatchedThread& watched_thread() {
  thread_local WatchedThread thread;
  return thread;
}

}  // namespace

Watch::Watch(std::function<void()> look)
    : look_(std::move(look)), outer_(std::exchange(watched_thread().innermost, this)) {}

Watch::~Watch() { watched_thread().innermost = outer_; }

void Watch::step(std::size_t count) {
  WatchedThread& thread = watched_thread();
  thread.steps += count;
  if (thread.steps < steps_between_looks) return;
  thread.steps = 0;
  if (thread.innermost != nullptr && thread.innermost->look_) thread.innermost->look_();
}

}  // namespace conifer
