#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "backend/core/budget.hpp"
#include "backend/lp/lp_data.hpp"

namespace conifer {

/// A simplex method over an `LpData` that someone else owns, and tells it about. It only proposes: nothing that it says
/// is believed without a proof. No fault of its own escapes it.
class Engine {
 public:
  enum class Claim {
    optimal,
    cut_off,     ///< The objective of the duals has reached the cutoff.
    unfinished,  ///< A limit on iterations or time was reached.
    infeasible,
    unbounded,
    failed,
  };
  struct Attempt {
    enum class Start { warm, slack_basis, rescaled, unscaled };
    enum class Method { dual, dual_then_primal, primal };
    Start start;
    Method method;
    double primal_tolerance;
    double dual_tolerance;
  };

  /// What is known of the basis that a solve starts from.
  enum class Opening {
    warm,            ///< It was optimal before some changes.
    cold,            ///< It is the slack basis.
    nearly_optimal,  ///< It comes from an optimum of another form of the LP, or from another method.
  };

  /// A smaller entry of the scaled inverse is noise.
  static constexpr double least_multiplier = 1e-11;

  virtual ~Engine() = default;

  // The data have changed.
  virtual void bounds_changed(int column) = 0;
  virtual void sides_changed(int row) = 0;
  virtual void costs_changed() = 0;
  /// New rows are basic, so the basis stays dual feasible.
  virtual void rows_added(int first) = 0;
  /// Takes ascending indices.
  virtual void rows_removed(std::span<const int> indices) = 0;

  /// Chooses the scales again. The basis is lost.
  virtual void rescale() = 0;
  /// The size of each column's unit in the scaled problem.
  [[nodiscard]] virtual Point column_scales() const = 0;
  [[nodiscard]] virtual Basis basis() const = 0;
  virtual void set_basis(const Basis& basis) = 0;
  /// For a trial that changes only bounds. They are changed back before the return.
  virtual void keep_state() = 0;
  virtual void return_to_state() = 0;

  /// For an engine that can: during a solve it asks, every so many pivots, whether to go on.
  static constexpr int pivots_between_watches = 32;
  virtual void watch(const std::function<bool()>& /*goes_on*/) {}
  /// To be asked during that watch: how many basic variables are beyond their bounds.
  [[nodiscard]] virtual int violated_rows() const { return 0; }
  /// For an engine that can: chooses how to begin the next solve. Any other is warm.
  virtual void expect(Opening /*opening*/) {}
  /// For an engine that can: moves to a basis of a nearly optimal point with its duals.
  virtual void cross_over(Point /*x*/, Point /*duals*/) {}

  /// An iteration limit of 0 is none.
  virtual Claim solve(const Attempt& how, double cutoff, int iteration_limit) = 0;
  /// These two are of the basis that the solve ended at. `refined` corrects them by their residuals in twice the
  /// precision.
  virtual void read_point(std::vector<double>& x, bool refined) = 0;
  virtual void read_duals(std::vector<double>& duals, bool refined) = 0;
  /// After `infeasible`, multipliers of the rows that prove it with one sign or the other. Empty if there are none.
  [[nodiscard]] virtual std::vector<double> infeasibility_multipliers() = 0;
  /// After `unbounded`, the ray or its opposite. Empty if there is none.
  [[nodiscard]] virtual std::vector<double> ray() = 0;
  /// The multipliers of the rows that make a column's row of the tableau, with either sign. None if it is not basic.
  [[nodiscard]] virtual std::vector<Entry> tableau_multipliers(int column) = 0;
};

std::unique_ptr<Engine> simplex_engine(const LpData& data, Budget& budget);
std::unique_ptr<Engine> glpk_engine(const LpData& data, Budget& budget);
const char* glpk_version();

/// What the simplex method finds in rational arithmetic, rounded to doubles.
struct ExactSolution {
  Engine::Claim claim = Engine::Claim::failed;
  std::vector<double> point = {};  ///< Or the ray.
  std::vector<double> duals = {};
  Basis basis = {};
};

/// Solves from a basis, if the estimated work is within the allowance. The rows are loosened by their rounding error
/// first, so that no problem is infeasible by that alone.
ExactSolution solve_exactly(const LpData& data, const Basis& start, double allowed_work, Budget& budget);

}  // namespace conifer
