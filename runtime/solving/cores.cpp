#include "runtime/solving/cores.hpp"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>
#include <thread>

namespace conifer {
namespace {

/// In cores. The groups above the process's own limit it too.
double cpu_quota() {
  const std::filesystem::path root = "/sys/fs/cgroup";
  double least = std::numeric_limits<double>::infinity();
  double quota = 0;
  double period = 0;
  if (std::ifstream(root / "cpu/cpu.cfs_quota_us") >> quota &&
      std::ifstream(root / "cpu/cpu.cfs_period_us") >> period && quota > 0)
    least = quota / period;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    for (std::filesystem::path group = line.substr(4);; group = group.parent_path()) {
      if (std::ifstream(root / group / "cpu.max") >> quota >> period) least = std::min(least, quota / period);
      if (!group.has_relative_path()) break;
    }
  }
  return least;
}

int count_cores() {
  cpu_set_t allowed;
  const double cores =
      sched_getaffinity(0, sizeof(allowed), &allowed) == 0 ? CPU_COUNT(&allowed) : std::thread::hardware_concurrency();
  return static_cast<int>(std::max(1.0, std::min(cores, std::round(cpu_quota()))));
}

}  // namespace

int usable_cores() {
  static const int cores = count_cores();
  return cores;
}

}  // namespace conifer
