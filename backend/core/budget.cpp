#include "backend/core/budget.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <vector>

namespace conifer {

std::vector<double> Budget::ledger() const {
  turn_to(current_);
  return {seconds_.begin(), seconds_.end()};
}

void Budget::merge(double work, const std::vector<double>& seconds) const {
  work_ += work;
  std::ranges::transform(seconds_, seconds, seconds_.begin(), std::plus());
}

std::string Budget::account() const {
  turn_to(current_);
  std::vector<std::pair<double, std::string_view>> spent;
  for (std::size_t k = 0; k < seconds_.size(); ++k) {
    if (seconds_[k] >= 1e-3) spent.emplace_back(seconds_[k], piece_names[k]);
  }
  std::sort(spent.rbegin(), spent.rend());
  std::vector<std::string> parts;
  for (const auto& [seconds, name] : spent) parts.push_back(fmt::format("{} {:.3f} s", name, seconds));
  return fmt::format("{}", fmt::join(parts, ", "));
}

double resident_megabytes() {
  double pages = 0;
  if (std::ifstream("/proc/self/statm") >> pages >> pages)
    return pages * static_cast<double>(sysconf(_SC_PAGESIZE)) / (1 << 20);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

}  // namespace conifer
