#include "tests/support/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>
#include <utility>

namespace conifer::test {

Process::Process(Arguments arguments) {
  arguments.insert(arguments.begin(), CONIFER_PROGRAM);
  std::vector<char*> pointers;
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  const int error = posix_spawn(&id_, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot start the program");
}

Process::~Process() {
  if (id_ == 0) return;
  signal(SIGKILL);
  wait();
}

void Process::signal(int number) const { kill(id_, number); }

void Process::suspend() const {
  signal(SIGSTOP);
  siginfo_t ignored{};
  waitid(P_PID, id_, &ignored, WSTOPPED | WEXITED | WNOWAIT);
}

int Process::wait() {
  int status = 0;
  waitpid(std::exchange(id_, 0), &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  for (; !condition(); std::this_thread::sleep_for(std::chrono::microseconds(20))) {
    if (std::chrono::steady_clock::now() > deadline) return false;
  }
  return true;
}

}  // namespace conifer::test
