#include "backend/presolve/divisor.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace conifer {

double common_divisor(Entries entries) {
  if (entries.empty()) return 0;
  double smallest = infinity;
  for (const Entry& entry : entries) smallest = std::min(smallest, std::abs(entry.value));
  for (const double scale : {1.0, 1e2, 1e4, 60 / smallest}) {
    std::int64_t divisor = 0;
    const bool whole = std::all_of(entries.begin(), entries.end(), [&](const Entry& entry) {
      const double scaled = std::abs(entry.value) * scale;
      if (!(scaled < 1e12) || std::abs(scaled - std::round(scaled)) > 4e-16 * scaled) return false;
      divisor = std::gcd(divisor, static_cast<std::int64_t>(std::round(scaled)));
      return true;
    });
    if (whole) return static_cast<double>(divisor) / scale;
  }
  return 0;
}

}  // namespace conifer
