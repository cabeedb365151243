#pragma once

#include <memory>
#include <span>
#include <vector>

#include "backend/lp/linear_program.hpp"

namespace conifer {

class Implications;

/// What holds at every node, for cuts that rest on integrality.
struct CutRequest {
  Point lower;
  Point upper;
  const Implications& implications;
  bool at_root;
  bool is_deep;    ///< Whether the costly separators run too.
  bool generates;  ///< Or takes only what the pool has.
  bool checks;     ///< That the known solution is kept.
};

/// What a relaxation can do besides, if it has a linear program.
class CuttingPlanes {
 public:
  virtual ~CuttingPlanes() = default;

  /// Whether the last solve was the LP's. The next three need that.
  [[nodiscard]] virtual bool has_solved() const = 0;
  /// A cheap `refine`, with cuts that rest on integrality too.
  virtual bool separate(const CutRequest& request) = 0;
  /// After `closed`: by how much the proof that `reduced_costs` belong to rules out a point with at most this value.
  [[nodiscard]] virtual double excess(double value) const = 0;
  /// The LP as it stands.
  [[nodiscard]] virtual std::unique_ptr<LinearProgram> copy_of_lp() const = 0;

  /// Adds to the problem those cuts that rest on integrality and are in the LP now.
  virtual void hand_over_cuts(ConicProblem& problem) const = 0;
  /// The cuts that rest on integrality and were first used since the last call, for a relaxation like this one.
  virtual std::vector<LpRow> take_new_cuts() = 0;
  /// All cuts in use that have only the problem's own variables, for any relaxation of it.
  [[nodiscard]] virtual std::vector<LpRow> lasting_cuts() const = 0;
  /// Keeps cuts of either kind for when a point violates them, or with `at_once` uses them.
  virtual void adopt_cuts(std::span<const LpRow> cuts, bool at_once) = 0;
};

}  // namespace conifer
