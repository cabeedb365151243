// The process around the command line: streams, signals, memory and MPI.

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <exception>

#include <iostream>
#include "conifer/host.hpp"
#include "runtime/cli/actions.hpp"
#include "runtime/cli/command_line.hpp"
#include "runtime/cli/ranks.hpp"

namespace {

// A signal handler can reach nothing but a global.
std::atomic<bool> interrupt{false};  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

/// The first Ctrl-C asks the solve to stop. One that comes two seconds later ends the process.
void on_interrupt(int signal) {
  static std::atomic<std::time_t> first_time{0};
  const std::time_t now = std::time(nullptr);
  if (!interrupt.exchange(true)) first_time = now;
  if (now - first_time < 2) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

/// Makes an allocation past the machine's memory fail, which can be reported, before the kernel kills the process.
void cap_memory() {
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
  rlimit limit{};
  const auto physical = static_cast<rlim_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<rlim_t>(sysconf(_SC_PAGESIZE));
  if (getrlimit(RLIMIT_DATA, &limit) != 0 || limit.rlim_cur <= physical) return;
  limit.rlim_cur = physical;
  setrlimit(RLIMIT_DATA, &limit);
#endif
}

/// A short solve would spend a sixth of its time on faults, since each stage maps its arrays anew and returns them. So
/// the heap keeps what is freed, and its beginning comes in large pages where the kernel has those.
void keep_heap_warm() {
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
  constexpr int largest_block_in_heap = 32 << 20;
  constexpr int kept_bytes = 64 << 20;
  constexpr std::uintptr_t large_page = 2 << 20;
  // NOLINTBEGIN(concurrency-mt-unsafe): there is no other thread yet.
  mallopt(M_MMAP_THRESHOLD, largest_block_in_heap);
  mallopt(M_TRIM_THRESHOLD, 2 * kept_bytes);
  mallopt(M_TOP_PAD, kept_bytes);
  // NOLINTEND(concurrency-mt-unsafe)
  char* const first = static_cast<char*>(sbrk(0));
  void* volatile block = std::malloc(large_page);
  std::free(block);
  // A tiny solve stays below the first large page.
  char* const begin = first + large_page / 4;
  char* const aligned = begin + (large_page - reinterpret_cast<std::uintptr_t>(begin) % large_page);
  if (char* const end = static_cast<char*>(sbrk(0)); end > aligned) madvise(aligned, end - aligned, MADV_HUGEPAGE);
#endif
}

void write_out(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stdout); }

void write_error(std::string_view text) {
  std::fflush(stdout);
  std::fwrite(text.data(), 1, text.size(), stderr);
}

std::optional<std::string> read_line() {
  std::fflush(stdout);
  std::string line;
  return std::getline(std::cin, line) ? std::optional(line) : std::nullopt;
}

int run_program(std::vector<std::string> arguments, conifer::Transport* ranks) {
  std::signal(SIGINT, on_interrupt);
  // A limit on the size of files then fails a write, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  const char* no_colour = std::getenv("NO_COLOR");  // NOLINT(concurrency-mt-unsafe): only `main` sets any.
  const conifer::Terminal terminal{write_out, write_error, write_error,
                                   isatty(STDERR_FILENO) != 0 && (no_colour == nullptr || *no_colour == 0)};
  const char* ampl_options = std::getenv("conifer_options");  // NOLINT(concurrency-mt-unsafe)
  const int code = conifer::run_command_line(std::move(arguments), terminal,
                                             {{.interrupt = &interrupt, .ranks = ranks, .read_line = read_line},
                                              [] { std::signal(SIGTERM, on_interrupt); },
                                              ampl_options != nullptr ? ampl_options : ""});
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return code;
  write_error("error: cannot write to standard output\n");
  return conifer::exit_bad_input;
}

/// A batch system signals every rank. The first one decides what follows, and needs the others' nodes for it.
int run_worker(conifer::Transport& coordinator) {
  std::signal(SIGINT, SIG_IGN);
  std::signal(SIGTERM, SIG_IGN);
  conifer::api::serve(coordinator);
  return conifer::exit_success;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    cap_memory();
    keep_heap_warm();
    // OpenBLAS would start a thread for each core as it is loaded, whatever `--threads` says.
    setenv("OPENBLAS_NUM_THREADS", "1", 1);  // NOLINT(concurrency-mt-unsafe): there is no other thread yet.
    const std::unique_ptr<conifer::Ranks> ranks = conifer::Ranks::join();
    const int code =
        !ranks || ranks->is_first() ? run_program({argv + 1, argv + argc}, ranks.get()) : run_worker(*ranks);
    if (ranks) ranks->leave();
    return code;
  } catch (const conifer::api::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return conifer::exit_bad_input;
  } catch (const std::exception& fault) {
    std::fprintf(stderr, "conifer: internal fault: %s\n", fault.what());
    return conifer::exit_internal_fault;
  }
}
