#pragma once

#include <memory>
#include <span>
#include <vector>

#include "backend/core/settings.hpp"
#include "backend/lp/engine.hpp"
#include "backend/lp/proof.hpp"

namespace conifer {

enum class LpStatus {
  optimal,
  cut_off,     ///< The bound has reached the cutoff.
  infeasible,  ///< With a checked proof.
  unbounded,   ///< There is an improving ray; the problem may still be infeasible.
  unfinished,  ///< A limit on iterations or time was reached.
  failed,
};

/// A linear program whose results are proven. An engine proposes, and each bound and each proof of infeasibility is
/// recomputed from its multipliers and the rows kept here. What fails that is refined, then solved again in other ways,
/// by GLPK if the engine was another, and at last in rationals.
class LinearProgram {
 public:
  /// Minimises over the linear part of a problem; the costs of a maximisation are negated.
  LinearProgram(const ConicProblem& problem, Budget& budget, LpEngine engine = LpEngine::automatic);
  LinearProgram(const LinearProgram&) = delete;
  LinearProgram& operator=(const LinearProgram&) = delete;

  [[nodiscard]] int column_count() const { return data_.column_count(); }
  [[nodiscard]] int row_count() const { return data_.row_count(); }
  [[nodiscard]] const RowHandle& row(int index) const { return data_.rows[index]; }
  [[nodiscard]] Point lower() const { return data_.lower; }
  [[nodiscard]] Point upper() const { return data_.upper; }
  [[nodiscard]] Point costs() const { return data_.cost; }
  [[nodiscard]] std::size_t nonzeros() const { return data_.nonzeros; }
  [[nodiscard]] const LpData& data() const { return data_; }
  [[nodiscard]] Budget& budget() const { return budget_; }
  /// The size of a column's unit in the scaled problem.
  [[nodiscard]] double column_scale(int column) const { return scales_[column]; }

  void set_bounds(int column, double lower, double upper);
  /// Bounds that all wanted points keep. In a degenerate basis a free column often has a reduced cost that is a little
  /// more than rounding error, and with these it no longer spoils the proof.
  void set_implied_bounds(Point lower, Point upper);
  void set_costs(Point costs);
  /// New rows are basic, so the basis stays dual feasible.
  void add_rows(std::span<const RowHandle> rows);
  /// Takes ascending indices. Unless all are basic, a new basis must be set.
  void remove_rows(std::span<const int> indices);
  /// Chooses the scales again, with the rows that have come since. The basis is lost.
  void rescale() { engine_->rescale(); }

  [[nodiscard]] Basis basis() const { return engine_->basis(); }
  void set_basis(const Basis& basis) { engine_->set_basis(basis); }

  /// As for an `Engine`. A solve that is told to stop is `unfinished`.
  void watch(const std::function<bool()>& goes_on) { engine_->watch(goes_on); }
  [[nodiscard]] int violated_rows() const { return engine_->violated_rows(); }
  void expect(Engine::Opening opening) { engine_->expect(opening); }
  void cross_over(Point x, Point duals) { engine_->cross_over(x, duals); }

  /// With a limit on iterations, there is one attempt and no retry.
  LpStatus solve(double cutoff = infinity, int iteration_limit = 0);
  /// Whether multipliers of the rows prove it infeasible. If so, all is as after a solve that says so.
  bool is_refuted_by(Point multipliers);
  /// The bound after a few pivots with other bounds on one column. The LP and its basis are as before afterwards.
  double probe(int column, Interval bounds, double cutoff, int iteration_limit);
  /// Asks for all the digits that an optimum and its bound can have, or not.
  void set_precise(bool precise) { precise_ = precise; }

  /// Proven, whatever the status: -infinity if nothing is known, infinity if the problem is infeasible.
  [[nodiscard]] double bound() const { return bound_; }
  /// The multipliers and reduced costs behind `bound`, or those of the proof of infeasibility.
  [[nodiscard]] Point row_duals() const { return proof_.duals; }
  [[nodiscard]] Point reduced_costs() const { return proof_.reduced_costs; }
  /// After `optimal` the point, and after `unbounded` the ray.
  [[nodiscard]] Point point() const { return point_; }
  /// After `infeasible`, by how much the proof's row is violated. It is 0 if the proof has no row.
  [[nodiscard]] double infeasibility() const { return infeasibility_; }
  /// After `optimal`, the multipliers of the rows that make a column's row of the tableau. None if it is not basic.
  [[nodiscard]] std::vector<Entry> tableau_multipliers(int column) { return engine_->tableau_multipliers(column); }
  /// How many solves the native engine has left to GLPK.
  [[nodiscard]] std::int64_t fallbacks() const { return fallbacks_; }

 private:
  bool show_crossed(LpStatus status);
  LpStatus solve_as_shown(double cutoff);
  std::optional<LpStatus> climb(std::span<const Engine::Attempt> attempts, double cutoff);
  LpStatus solve_with_glpk(double cutoff);
  LpStatus fall_back(double cutoff);
  LpStatus attempt(Engine::Attempt how, double cutoff, int iteration_limit);
  LpStatus check(Engine::Claim claim, double cutoff);
  bool prove_infeasible();
  LpStatus solve_in_rationals(double cutoff);
  [[nodiscard]] bool is_settled(double share) const;

  Budget& budget_;
  LpData data_;
  bool is_native_;
  std::int64_t solves_ = 0;
  std::int64_t fallbacks_ = 0;
  std::unique_ptr<Engine> engine_;
  Point scales_;
  DualProof proof_{data_};
  int crossed_bounds_ = 0;  ///< Columns and rows whose lower bound exceeds the upper.
  bool precise_ = false;
  double rational_work_ = 0;

  double bound_ = -infinity;
  std::vector<double> point_;
  double infeasibility_ = 0;
};

}  // namespace conifer
