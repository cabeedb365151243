#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "backend/budget.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

class GlpkProblem;

const char* glpk_version();

/// `lower <= entries · x <= upper`, with sorted entries and finite coefficients.
struct LpRow {
  std::vector<Entry> entries;
  double lower = -infinity;
  double upper = infinity;
  /// The simplex method holds the row to its tolerance divided by this.
  double emphasis = 1;
};

using RowHandle = std::shared_ptr<const LpRow>;

enum class LpStatus {
  optimal,
  cut_off,     ///< The bound has reached the cutoff.
  infeasible,  ///< With a checked proof.
  unbounded,   ///< There is an improving ray; the problem may still be infeasible.
  unfinished,  ///< A limit on iterations or time was reached.
  failed,
};

/// A linear program over GLPK's dual simplex method. GLPK only proposes: each bound and each proof of infeasibility is
/// recomputed from its multipliers and the rows kept here. If GLPK fails or faults, the solve is retried in other ways.
class LinearProgram {
 public:
  /// One status a column, then one a row.
  using Basis = std::vector<std::uint8_t>;

  /// Minimises over the linear part of a problem; the costs of a maximisation are negated.
  LinearProgram(const ConicProblem& problem, const Budget& budget);
  ~LinearProgram();
  LinearProgram(const LinearProgram&) = delete;
  LinearProgram& operator=(const LinearProgram&) = delete;

  [[nodiscard]] int column_count() const { return static_cast<int>(cost_.size()); }
  [[nodiscard]] int row_count() const { return static_cast<int>(rows_.size()); }
  [[nodiscard]] const RowHandle& row(int index) const { return rows_[index]; }
  [[nodiscard]] Point lower() const { return lower_; }
  [[nodiscard]] Point upper() const { return upper_; }
  [[nodiscard]] Point costs() const { return cost_; }
  [[nodiscard]] std::size_t nonzeros() const { return nonzeros_; }
  [[nodiscard]] const Budget& budget() const { return budget_; }
  /// The size of a column's unit in the scaled problem.
  [[nodiscard]] double column_scale(int column) const { return column_scales_[column]; }

  void set_bounds(int column, double lower, double upper);
  void set_costs(Point costs);
  /// New rows are basic, so the basis stays dual feasible.
  void add_rows(std::span<const RowHandle> rows);
  /// Takes ascending indices. Unless all are basic, a new basis must be set.
  void remove_rows(std::span<const int> indices);

  /// Chooses the scales again, with the rows that have come since. The basis is lost.
  void rescale();

  [[nodiscard]] Basis basis() const;
  void set_basis(const Basis& basis);
  [[nodiscard]] static bool is_basic(std::uint8_t status);
  [[nodiscard]] static std::uint8_t basic_status();

  /// With a limit on iterations, there is one attempt and no retry.
  LpStatus solve(double cutoff = infinity, int iteration_limit = 0);
  /// Tightens the tolerances a thousandfold, or restores them.
  void set_precise(bool precise) { precise_ = precise; }

  /// Proven, whatever the status: -infinity if nothing is known, infinity if the problem is infeasible.
  [[nodiscard]] double bound() const { return bound_; }
  /// The multipliers and reduced costs behind `bound`, or those of the proof of infeasibility.
  [[nodiscard]] Point row_duals() const { return duals_; }
  [[nodiscard]] Point reduced_costs() const { return reduced_costs_; }
  /// After `optimal` the point, and after `unbounded` the ray.
  [[nodiscard]] Point point() const { return point_; }
  /// After `infeasible`, by how much the proof's row is violated.
  [[nodiscard]] double infeasibility() const { return infeasibility_; }
  /// After `optimal`, the multipliers of the rows that make a column's row of the tableau. None if it is not basic.
  [[nodiscard]] std::vector<Entry> tableau_multipliers(int column);

 private:
  struct Attempt;

  [[nodiscard]] bool loaded() const;
  void load(bool scaled);
  void push_rows(int first);
  void push_bounds(int column);
  LpStatus attempt(const Attempt& how, double cutoff, int iteration_limit);
  int run_simplex(const Attempt& how, double cutoff, int iteration_limit);
  LpStatus read_result(int code, double cutoff);
  void read_duals();
  bool read_infeasibility_proof();
  bool read_ray();
  double lagrangian_bound(bool with_costs);
  double proven_bound(bool with_costs);
  bool drop_negligible_duals();

  const Budget& budget_;
  std::unique_ptr<GlpkProblem> glpk_;
  std::vector<double> cost_;
  double offset_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> column_scales_;
  std::vector<RowHandle> rows_;
  std::size_t nonzeros_ = 0;
  int crossed_bounds_ = 0;  ///< Columns and rows whose lower bound exceeds the upper.
  bool precise_ = false;
  bool is_warm_ = false;  ///< Some solve has ended.

  double bound_ = -infinity;
  std::vector<double> point_;
  std::vector<double> duals_;
  std::vector<double> reduced_costs_;
  std::vector<double> magnitudes_;  ///< For each reduced cost, the sum of the magnitudes of its terms.
  double infeasibility_ = 0;
  std::vector<int> indices_;  ///< Scratch space in GLPK's layout, which starts at 1.
  std::vector<double> values_;
};

}  // namespace conifer
