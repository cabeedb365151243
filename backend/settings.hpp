#pragma once

#include <cstdint>
#include <limits>

namespace conifer {

struct Settings {
  double time_limit = std::numeric_limits<double>::infinity();  ///< Seconds from the start of the solve.
  std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
  double gap = 1e-5;
  std::int64_t threads = 1;
  std::int64_t seed = 0;
  bool relax = false;
};

}  // namespace conifer
