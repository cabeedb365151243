#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "backend/core/basis.hpp"

namespace conifer {

enum class Status {
  optimal,
  infeasible,
  unbounded,
  time_limit,
  node_limit,
  memory_limit,
  interrupted,
  numerical_trouble
};

std::string_view name_of(Status status);
/// Whether the solve was stopped, and could go on.
constexpr bool is_limit(Status status) { return status >= Status::time_limit && status <= Status::interrupted; }

/// The state of a solve, in the problem's own sense.
struct Progress {
  std::optional<double> objective;  ///< Of the best point so far.
  std::optional<double> bound;      ///< Nothing is better than this.
  std::int64_t nodes = 0;
  std::int64_t open_nodes = 0;
  double seconds = 0;
  /// An objective this near 0 cannot be told from it, given the size of its terms.
  double least_gap = 0;

  /// |objective - bound| / |objective|, or over the size of the objective's terms where it cannot be told from 0.
  [[nodiscard]] std::optional<double> gap() const;
};

struct PooledPoint {
  double objective = 0;
  std::vector<double> x;
};

struct Solution : Progress {
  Status status = Status::numerical_trouble;
  std::vector<double> x;  ///< If there is an objective.
  double max_violation = 0;
  double work = 0;                ///< A weighted count of operations, in units of very roughly a second.
  std::string time_spent;         ///< By each piece of the solver, in words.
  std::vector<PooledPoint> pool;  ///< The best points found that differ in their integers, best first.
  /// For a continuous problem that was solved: how the optimum changes with the active bound of each row and variable.
  std::vector<double> row_duals;
  std::vector<double> reduced_costs;
  std::vector<double> member_duals;  ///< In the dual cones, whatever the sense.
  Basis basis;                       ///< Of an LP, at its optimum or at its proof of infeasibility.
};

}  // namespace conifer
