#include "runtime/session/shell.hpp"

#include <sys/wait.h>

#include <array>
#include <cstdio>

#include "grammar/diagnostic.hpp"

namespace conifer {

ShellResult run_in_shell(const std::string& command, Span request) {
  // NOLINTNEXTLINE(cert-env33-c): a shell is what the user has asked for, and allowed.
  std::FILE* pipe = popen(command.c_str(), "r");
  if (pipe == nullptr) fail(request, "the shell cannot be started");
  ShellResult result;
  std::array<char, 4096> buffer{};
  while (const std::size_t size = std::fread(buffer.data(), 1, buffer.size(), pipe))
    result.output.append(buffer.data(), size);
  const int status = pclose(pipe);
  result.exit_code = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
  return result;
}

}  // namespace conifer
