#include "backend/core/budget.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <vector>

namespace conifer {

std::vector<double> Budget::ledger() const {
  std::vector<double> seconds(seconds_.begin(), seconds_.end());
  seconds[static_cast<std::size_t>(current_)] += elapsed() - since_;
  return seconds;
}

void Budget::merge(double work, const std::vector<double>& seconds) {
  work_ += work;
  std::ranges::transform(seconds_, seconds, seconds_.begin(), std::plus());
}

std::string Budget::account() const {
  constexpr double millisecond = 1e-3;
  constexpr std::size_t most_named = 4;
  const std::vector<double> all = ledger();
  std::vector<std::pair<double, std::string_view>> spent;
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (all[k] >= millisecond) spent.emplace_back(all[k], piece_names[k]);
  }
  std::sort(spent.rbegin(), spent.rend());
  spent.resize(std::min(spent.size(), most_named));
  std::vector<std::string> parts;
  for (const auto& [seconds, name] : spent) parts.push_back(fmt::format("{} {:.3f} s", name, seconds));
  return fmt::format("{}", fmt::join(parts, ", "));
}

bool Budget::has_room_for(double bytes) const {
  constexpr double megabyte = 1 << 20;
  // Asking the system takes longer than a small step does.
  if (bytes < megabyte) return true;
  const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return resident_megabytes() + bytes / megabyte <= std::min(megabytes_, installed / megabyte);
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
