#pragma once

#include <functional>
#include <string>

#include "backend/hooks.hpp"
#include "dcp/conic/problem_file.hpp"
#include "frontend/instance.hpp"
#include "runtime/console.hpp"
#include "runtime/options.hpp"

namespace conifer {

/// A solve's result in the user's terms: only the user's own variables, and their names.
struct Answer {
  Solution solution;
  std::string objective_name = "objective";
  /// Absent for a file that does not name its variables.
  std::function<std::string(std::size_t)> variable_name;
};

/// What a solve needs besides the problem.
struct SolveContext {
  Options options;
  const Console& console;
  const std::atomic<bool>* interrupt = nullptr;
};

/// Proves a model convex and solves it. Each incumbent is checked against the model's own expressions too.
Answer solve_instance(Instance instance, const SolveContext& context);
Answer solve_file(ProblemFile file, const SolveContext& context);

}  // namespace conifer
