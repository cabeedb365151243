#pragma once

#include <memory>
#include <string>

#include "dcp/conic/problem.hpp"

namespace conifer {

class CuttingPlanes;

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

  /// Null if it has no linear program.
  [[nodiscard]] virtual CuttingPlanes* cutting_planes() { return nullptr; }
};

}  // namespace conifer
