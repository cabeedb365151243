#pragma once

#include <optional>
#include <span>
#include <string_view>

namespace conifer {

/// What can be asked of a variable, a constraint, an objective or a problem.
enum class Suffix {
  plain,
  value,
  lower,
  upper,
  slack,
  lower_slack,
  upper_slack,
  status,
  name,
  start,     ///< As declared.
  number,    ///< The place in `_var` or `_con`.
  activity,  ///< Whether the current problem has it.
  sos_number,
  sos_weight,
  stored,  ///< One that only holds what it is given.

  // How a solve ended.
  result,
  result_number,
  message,
  exit_code,

  // What `Results` know.
  dual,
  lower_dual,
  upper_dual,
  basis_status,
  ray,
  dual_ray,
  conflict,
  /// A variable's cost, or a constraint's side, and how far that can move under the same basis.
  current,
  down,
  up,
  least_lower,
  greatest_lower,
  least_upper,
  greatest_upper,
};

inline bool is_outcome(Suffix suffix) { return suffix >= Suffix::result && suffix <= Suffix::exit_code; }
inline bool is_finding(Suffix suffix) { return suffix >= Suffix::dual; }

struct BuiltinSuffix {
  std::string_view name;
  Suffix suffix;
};

/// Those that need no declaration.
std::span<const BuiltinSuffix> builtin_suffixes();

}  // namespace conifer
