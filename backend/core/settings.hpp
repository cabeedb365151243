#pragma once

#include <cstdint>
#include <limits>
#include <optional>

#include "backend/core/deadline.hpp"
#include "backend/core/pieces.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {

enum class Method { automatic, branch_cut, separation, iterative, lifted_branch, lifted_cut, conic };
/// How the LP holds a second-order cone.
enum class Lift { separable, tower, tower_separable, none };

/// Which simplex method solves the LPs.
enum class LpEngine { automatic, native, glpk };

/// What becomes of nonlinear terms over variables that binaries switch off.
enum class Strengthen { automatic, none, perspective, blocks, hull };

struct Settings {
  Deadline deadline = {};
  std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
  double gap = 1e-5;
  double absolute_gap = 0;
  /// Relative to each form's unit. Within the solver, the units are chosen so that this is the default.
  double feasibility_tolerance = conifer::feasibility_tolerance;
  std::int64_t threads = 1;
  /// A tree gets more workers only after this much work below its root, so that a small one pays nothing for them.
  double work_before_team = 1e5;
  /// The costly pieces, such as deeper cuts and the search by clauses, wait until a tree has proved to be large. With
  /// this they start at once, so that a problem small enough to enumerate can test them.
  bool is_eager = false;
  double checkpoint_interval = 60;  ///< Seconds between calls of `Hooks::save`.
  std::int64_t seed = 0;
  bool relax = false;
  Method method = Method::automatic;
  Lift lift = Lift::separable;
  /// The fixed polyhedra of the lifted methods keep |y| <= (1 + this) t, for the cone |y| <= t.
  double polyhedron_accuracy = 0.01;
  LpEngine lp = LpEngine::automatic;
  /// If it is not given, that is `automatic`, or `none` with `relax`.
  std::optional<Strengthen> strengthen = std::nullopt;
  /// Whether a continuous conic problem should get duals, which rules out presolve.
  bool duals = true;
  std::int64_t pool = 0;  ///< How many of the best distinct integer solutions to keep.
  double memory_limit = std::numeric_limits<double>::infinity();  ///< Megabytes of the whole process.
  Pieces pieces = {};

  // `solve` finds these, with the units.
  double objective_size = 1;  ///< Of a typical term. Near an objective of 0, the gap is measured against it.
  double objective_unit = 1;  ///< What an objective of 1 is to the caller, for the log.
  /// Whether an interior point that fails only the check in units is `numerical_trouble`, or is left to the search.
  bool ends_at_near_miss = false;
};

}  // namespace conifer
