#pragma once

#include <memory>
#include <string>

#include "backend/lp/linear_program.hpp"

namespace conifer {

class Implications;

/// What holds at every node, for cuts that rest on integrality.
struct CutRequest {
  Point lower;
  Point upper;
  const Implications& implications;
  bool at_root;
  bool generates;  ///< Or takes only what the pool has.
  bool checks;     ///< That the known solution is kept.
};

/// What the tree asks of the continuous relaxation of its nodes. It minimises.
class Relaxation {
 public:
  enum class Outcome {
    solved,     ///< There is a point.
    closed,     ///< The bound has reached the cutoff, or is infinite.
    unbounded,  ///< There is an improving ray.
    unknown,    ///< The solve failed or was stopped. The bound holds all the same.
  };

  /// How hard `refine` tries.
  enum class Effort {
    cheap,     ///< Only where the point is clearly off.
    thorough,  ///< Down to the limits of the arithmetic.
  };

  /// What lets a node start where its parent ended.
  class WarmStart {
   public:
    virtual ~WarmStart() = default;
    [[nodiscard]] virtual std::size_t bytes() const = 0;
    /// For `unpack`, in a relaxation of the same problem with the same settings.
    [[nodiscard]] virtual std::string packed() const = 0;
  };

  virtual ~Relaxation() = default;

  virtual void begin_node() = 0;
  virtual void set_bounds(int column, double lower, double upper) = 0;
  virtual Outcome solve(double cutoff) = 0;
  /// Tightens the relaxation so that it excludes its last point or ray. Returns false if it cannot.
  virtual bool refine(Effort effort) = 0;
  /// Asks for more accurate points than usual, or not.
  virtual void set_precise(bool precise) = 0;

  /// A proven bound from the last solve.
  [[nodiscard]] virtual double bound() const = 0;
  /// These may have more entries than the problem has variables.
  [[nodiscard]] virtual Point point() const = 0;
  /// A variable that is moved off the bound that its reduced cost points to raises `bound()` by at least this much a
  /// unit.
  [[nodiscard]] virtual Point reduced_costs() const = 0;

  /// A quick, proven bound with one variable's bounds changed, or -infinity. It spoils the results of the last solve.
  virtual double probe(int column, double lower, double upper, double cutoff) = 0;

  [[nodiscard]] virtual std::shared_ptr<const WarmStart> save() = 0;
  virtual void restore(const WarmStart& start) = 0;
  [[nodiscard]] virtual std::shared_ptr<const WarmStart> unpack(std::string_view packed) = 0;

  // The rest is for relaxations that are linear programs.

  /// Whether the last solve was an LP's.
  [[nodiscard]] virtual bool has_lp() const { return false; }
  /// A cheap `refine`, with cuts that rest on integrality too.
  virtual bool separate(const CutRequest& /*request*/) { return false; }
  /// After `closed`: by how much the proof that `reduced_costs` belong to rules out a point with at most this value.
  [[nodiscard]] virtual double excess(double /*value*/) const { return 0; }
  /// The LP as it stands.
  [[nodiscard]] virtual std::unique_ptr<LinearProgram> copy_of_lp() const { return nullptr; }
  /// Adds to the problem those cuts that rest on integrality and are in the LP now.
  virtual void hand_over_cuts(ConicProblem& /*problem*/) const {}
  /// The cuts that rest on integrality and were first used since the last call, for a relaxation like this one.
  virtual std::vector<LpRow> take_new_cuts() { return {}; }
  /// All cuts in use that have only the problem's own variables, for any relaxation of it.
  [[nodiscard]] virtual std::vector<LpRow> lasting_cuts() const { return {}; }
  /// Keeps cuts of either kind for when a point violates them, or with `at_once` uses them.
  virtual void adopt_cuts(std::span<const LpRow> /*cuts*/, bool /*at_once*/) {}
};

}  // namespace conifer
