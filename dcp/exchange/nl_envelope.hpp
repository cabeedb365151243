#pragma once

#include <optional>
#include <vector>

namespace conifer {

/// What the answer to an `.nl` file must repeat of it.
struct NlEnvelope {
  std::vector<int> options;
  std::optional<double> bound_tolerance;
  std::size_t variables = 0;
  std::size_t algebraic_rows = 0;
};

}  // namespace conifer
