#pragma once

#include <sys/types.h>

#include <functional>

#include "tests/support/harness.hpp"

namespace conifer::test {

/// The `conifer` program, running. It is killed if it outlives this.
class Process {
 public:
  explicit Process(Arguments arguments);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void signal(int number) const;
  /// Returns once it stands still.
  void suspend() const;
  /// Returns its exit code, or -1 if a signal ended it.
  int wait();

 private:
  pid_t id_ = 0;
};

/// Whether something comes true within a minute.
bool eventually(const std::function<bool()>& condition);

}  // namespace conifer::test
