#pragma once

#include <cstdint>
#include <vector>

namespace conifer {

enum class BasisStatus : std::uint8_t { basic, at_lower, at_upper };

/// One status a column, then one a row. A free one that is not basic is at 0.
using Basis = std::vector<BasisStatus>;

}  // namespace conifer
