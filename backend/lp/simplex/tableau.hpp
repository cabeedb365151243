#pragma once

#include "backend/lp/simplex/inverse.hpp"

namespace conifer::simplex {

/// Where a variable is. For one that is not basic, the number is the sign of the only way that it can move.
enum class Rest : signed char { at_upper = -1, fixed = 0, at_lower = 1, free = 2, basic = 3 };

/// What a tableau computes with, and forgets between pivots.
struct Scratch : PivotVectors {
  SparseVector row;  ///< The leaving row of the tableau, by variables. It has no basic ones.
  SparseVector other;
  std::vector<int> columns;
  std::vector<int> movable;          ///< The columns that are not fixed in this solve,
  std::size_t movable_nonzeros = 0;  ///< and their entries,
  bool has_movable = false;          ///< if they have been listed.
  std::vector<char> is_open;
  std::vector<Entry> entries;
};

/// A basis with its inverse, its values and its reduced costs. It lives as long as the search, and follows each change
/// of the LP with about as much work as the change has entries. A copy, with the kept inverse, is a state to
/// come back to.
///
/// With the basic variables B and the others N, x_B = -inverse(B) N x_N, y = inverse(B)' c_B and d = c - A'y. The costs
/// may be shifted, to make the basis dual feasible or less degenerate.
class Tableau {
 public:
  /// With all slacks basic.
  Tableau(const ScaledLp& lp, Inverse& inverse, Scratch& scratch);

  // The LP has changed.
  void reload_bounds(int variable);
  void reload_costs();
  /// Puts the bounds of the dual method's first phase in place of the LP's, or takes those back. They are 0 where the
  /// LP has one, and -1 or 1 where it has none. So every basis is dual feasible under them, and the objective is minus
  /// the sum of its dual violations in the LP.
  void use_unit_bounds(bool is_used);
  void add_rows(int first);
  void remove_rows(std::span<const int> indices);
  /// A variable that is not basic goes to the bound given, if it has that one.
  void set_rest(int variable, Rest rest);

  /// Brings all up to date, and makes the basis dual feasible within a tolerance: a variable with two bounds goes to
  /// the other, and any other has its cost shifted.
  void prepare(double dual_tolerance);
  /// Only the first part of that, which keeps the values where they are.
  void update();
  /// Only the inverse.
  void follow_basis();
  /// All is computed afresh next time.
  void forget_factors() { is_factored_ = has_reduced_costs_ = false; }
  [[nodiscard]] bool is_factored() const { return is_factored_ && !has_jumped_; }

  [[nodiscard]] const ScaledLp& lp() const { return *lp_; }
  [[nodiscard]] Scratch& scratch() const { return *scratch_; }
  [[nodiscard]] Inverse& inverse() const { return *inverse_; }
  [[nodiscard]] int basic(int row) const { return basic_[row]; }
  /// -1 unless it is basic.
  [[nodiscard]] int row_of(int variable) const { return row_of_[variable]; }
  [[nodiscard]] Rest rest(int variable) const { return rests_[variable]; }
  [[nodiscard]] Interval bounds(int variable) const { return bounds_[variable]; }
  [[nodiscard]] double value(int variable) const { return values_[variable]; }
  [[nodiscard]] double reduced_cost(int variable) const { return reduced_costs_[variable]; }
  [[nodiscard]] std::span<const Rest> rests() const { return rests_; }
  [[nodiscard]] Point reduced_costs() const { return reduced_costs_; }
  /// By how much a variable's reduced cost has the wrong sign. It may be negative.
  [[nodiscard]] double dual_violation(int variable) const {
    const Rest own = rests_[variable];
    const double cost = reduced_costs_[variable];
    return own == Rest::basic ? 0 : own == Rest::free ? std::abs(cost) : -static_cast<double>(own) * cost;
  }
  [[nodiscard]] bool has_dual_violation(double tolerance) const;
  /// Under the shifted costs.
  [[nodiscard]] double objective() const { return objective_; }
  [[nodiscard]] bool is_shifted() const { return shifts_ > 0; }
  [[nodiscard]] int shifts() const { return shifts_; }

  /// y, under the true costs.
  void compute_duals(std::span<double> duals);

  void set_primal_tolerance(double tolerance);
  /// It grows a little with the size of a value, since so does its rounding error.
  [[nodiscard]] double tolerance_at(double value) const {
    constexpr double growth_a_size = 1e-3;
    return primal_tolerance_ * (1 + growth_a_size * std::abs(value));
  }
  /// For each row, the square of its basic variable's distance from its bounds, or 0 if that is within the tolerance.
  [[nodiscard]] Point squared_violations() const { return squared_violations_; }
  [[nodiscard]] int violated_rows() const;
  /// For each row, about the squared length of that row of the inverse. They stay until the basis is set.
  [[nodiscard]] std::span<double> weights() { return weights_; }

  /// Of a variable that is not basic.
  void shift_cost(int variable, double shift);
  /// Moves variables that are not basic to their other bounds.
  void flip(std::span<const int> variables);

  // The parts of a pivot. These fill the scratch's vectors.
  void compute_multipliers(int row);
  void compute_row();
  /// `updates_weights` is for the exchange that follows.
  void compute_column(int variable, bool updates_weights);
  /// Moves the entering variable by a step, and the basic ones with it.
  void move(int entering, double step);
  /// Exchanges the variables. The leaving one is put at its bound, which it must be near.
  void exchange(int row, int entering, bool leaves_at_upper);
  /// An exchange that needs no row, and leaves the values, the reduced costs and the weights for later.
  void swap_places(int row, int entering);

  /// The entries touched since the last call.
  std::size_t take_operations();

 private:
  bool pivot_to_basis();
  void refactor();
  void replace(int row, int entering);
  void update_weights(int row);
  void remove_basic_slacks(std::span<const int> rows);
  void compute_reduced_costs();
  void compute_values();
  void add_column(int variable, double factor, SparseVector& to) const;
  void subtract_from_basic(const SparseVector& change, double factor);
  void note_violation(int row) {
    const int variable = basic_[row];
    const double value = values_[variable];
    const double excess = std::max(bounds_[variable].lower - value, value - bounds_[variable].upper);
    squared_violations_[row] = kept_if(excess > tolerance_at(value), excess * excess);
  }
  void place(int variable, Rest wish);
  void settle(int variable, double dual_tolerance);
  void resize_scratch();
  void list_movable_columns();
  void compute_row_by_columns();
  void compute_row_by_rows(bool is_sparse);

  const ScaledLp* lp_;
  Scratch* scratch_;
  Inverse* inverse_;
  std::vector<int> basic_;
  std::vector<double> squared_violations_;
  std::vector<double> weights_;

  std::vector<int> row_of_;
  std::vector<Rest> rests_;
  std::vector<Interval> bounds_;
  std::vector<double> costs_;
  std::vector<double> values_;
  std::vector<double> reduced_costs_;
  std::vector<double> kept_weights_;  ///< By variable, while the rows are in no order.
  std::vector<int> unsettled_;        ///< Variables whose bounds have changed.

  double objective_ = 0;
  double primal_tolerance_ = 0;
  bool is_factored_ = false;
  bool has_jumped_ = false;  ///< The rests have been set, and the inverse is still that of the basis before.
  bool updates_weights_ = false;

  bool has_reduced_costs_ = false;
  bool are_fixed_costs_stale_ = false;  ///< The reduced costs of fixed columns, which no pivot needs.
  bool has_weights_ = false;            ///< Those of another basis mislead more than a weight of 1 does.
  bool has_values_ = false;
  bool is_all_unsettled_ = true;
  int shifts_ = 0;
  std::size_t operations_ = 0;
};

}  // namespace conifer::simplex
