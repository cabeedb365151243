#include "backend/lp/simplex/crossover.hpp"

#include <algorithm>

namespace conifer::simplex {
namespace {

/// A push may leave a value or a reduced cost this far on the wrong side, for the sake of a larger pivot.
constexpr double push_tolerance = 1e-8;
/// A smaller entry blocks no push. The error that this makes is less harm than such a pivot.
constexpr double least_push_pivot = 1e-6;
/// A value that is further than this from its bounds is not there by the error of the interior-point method.
constexpr double plainly_inside = 1e-6;
/// An elimination chooses for sparsity, so a column with only smaller pivots is left to a push, which chooses by size.
constexpr double safe_pivot = 1e-2;
constexpr int pushes_between_clock_readings = 32;

class Crossover {
 public:
  /// Each variable is at a bound or has no reduced cost, whichever is nearer to the truth.
  Crossover(Tableau& tableau, std::vector<double> x, std::vector<double> z)
      : tableau_(tableau), x_(std::move(x)), z_(std::move(z)) {
    for (int j = 0; j < std::ssize(x_); ++j) {
      const auto [lower, upper] = tableau.bounds(j);
      const double bound = z_[j] > 0 ? lower : upper;
      x_[j] = std::clamp(x_[j], lower, upper);
      if (std::abs(x_[j] - bound) <= std::abs(z_[j])) {
        x_[j] = bound;
      } else {
        z_[j] = 0;
      }
    }
  }

  /// The variables between their bounds are basic at the vertex, but for those that depend on the others. One
  /// elimination takes in those with a safe pivot, which is far cheaper than a push for each.
  void take_interior_variables(const Budget& budget) {
    const ScaledLp& lp = tableau_.lp();
    const auto is_inside = [&](int j) {
      return std::min(x_[j] - tableau_.bounds(j).lower, tableau_.bounds(j).upper - x_[j]) > plainly_inside;
    };
    std::vector<int> columns;
    for (int j = 0; j < lp.column_count(); ++j) {
      if (is_inside(j)) columns.push_back(j);
    }
    std::vector<char> is_tight(lp.row_count());
    for (int i = 0; i < lp.row_count(); ++i) is_tight[i] = static_cast<char>(!is_inside(lp.column_count() + i));
    Elimination elimination(safe_pivot);
    Etas multipliers;
    elimination.run(lp, columns, is_tight, multipliers, [&] { return !budget.exhausted(); });
    if (budget.exhausted()) return;
    for (const Elimination::Pivot& pivot : elimination.pivots()) {
      tableau_.set_rest(pivot.column, Rest::basic);
      tableau_.set_rest(lp.column_count() + pivot.row, Rest::at_lower);
    }
    tableau_.forget_factors();
    tableau_.follow_basis();
  }

  /// Moves the duals along a basic variable's row until its reduced cost is 0, or another's would get the wrong sign.
  /// That one then takes its place.
  void push_dual(int variable) {
    const int row = tableau_.row_of(variable);
    if (row < 0 || z_[variable] == 0) return;
    tableau_.compute_multipliers(row);
    tableau_.compute_row();
    const SparseVector& alpha = tableau_.scratch().row;
    const auto [entering, share] = first_to_block(alpha, z_[variable], [&](int j, double fall) {
      const double allowed_at = fall > 0 ? tableau_.bounds(j).upper : tableau_.bounds(j).lower;
      return x_[j] == allowed_at ? infinity : std::max(0.0, fall > 0 ? z_[j] : -z_[j]);
    });
    for (const int j : alpha.nonzeros()) z_[j] -= share * z_[variable] * alpha.values[j];
    z_[variable] *= 1 - share;
    if (entering < 0) return;
    z_[entering] = 0;
    tableau_.compute_column(entering, false);
    if (std::abs(tableau_.scratch().column.values[row]) > least_push_pivot / 2) tableau_.swap_places(row, entering);
  }

  /// Moves a variable that is not basic to its nearer bound, or until a basic one meets a bound and gives up its place.
  void push_primal(int variable) {
    const auto [lower, upper] = tableau_.bounds(variable);
    const double nearer = x_[variable] - lower <= upper - x_[variable] ? lower : upper;
    const double target = std::isinf(nearer) ? 0 : nearer;
    if (tableau_.row_of(variable) >= 0 || x_[variable] == target) return;
    tableau_.compute_column(variable, false);
    const SparseVector& column = tableau_.scratch().column;
    const double way = target - x_[variable];
    const auto [row, share] = first_to_block(column, way, [&](int i, double fall) {
      const int j = tableau_.basic(i);
      return std::max(0.0, fall > 0 ? x_[j] - tableau_.bounds(j).lower : tableau_.bounds(j).upper - x_[j]);
    });
    for (const int i : column.nonzeros()) x_[tableau_.basic(i)] -= share * way * column.values[i];
    x_[variable] = row < 0 ? target : x_[variable] + share * way;
    if (row < 0) return;
    const int leaving = tableau_.basic(row);
    x_[leaving] = way * column.values[row] > 0 ? tableau_.bounds(leaving).lower : tableau_.bounds(leaving).upper;
    tableau_.compute_multipliers(row);
    tableau_.swap_places(row, variable);
  }

  void place_at_bounds() {
    for (int j = 0; j < std::ssize(x_); ++j) {
      const auto [lower, upper] = tableau_.bounds(j);
      if (tableau_.row_of(j) < 0) tableau_.set_rest(j, upper - x_[j] < x_[j] - lower ? Rest::at_upper : Rest::at_lower);
    }
  }

 private:
  /// Each entry falls by `length` times its value, and has some room for that. By Harris's two passes, this returns the
  /// entry that blocks, or -1, and the share of the length that can be gone.
  static std::pair<int, double> first_to_block(const SparseVector& rates, double length, const auto& room_of) {
    double longest = 1;
    for (const int k : rates.nonzeros()) {
      const double fall = length * rates.values[k];
      if (std::abs(rates.values[k]) > least_push_pivot)
        longest = std::min(longest, (room_of(k, fall) + push_tolerance) / std::abs(fall));
    }
    std::pair<int, double> found{-1, 1};
    double largest = least_push_pivot;
    for (const int k : longest < 1 ? rates.nonzeros() : std::span<const int>()) {
      const double fall = length * rates.values[k];
      if (std::abs(rates.values[k]) <= largest || room_of(k, fall) > longest * std::abs(fall)) continue;
      largest = std::abs(rates.values[k]);
      found = {k, room_of(k, fall) / std::abs(fall)};
    }
    return found;
  }

  Tableau& tableau_;
  std::vector<double> x_;
  std::vector<double> z_;
};

}  // namespace

void cross_over(Tableau& tableau, std::vector<double> values, std::vector<double> reduced_costs, Budget& budget) {
  const int count = tableau.lp().variable_count();
  Crossover crossover(tableau, std::move(values), std::move(reduced_costs));
  crossover.take_interior_variables(budget);
  for (int k = 0; k < 2 * count; ++k) {
    if (k % pushes_between_clock_readings == 0 && budget.exhausted()) return;
    if (k < count) {
      crossover.push_dual(k);
    } else {
      crossover.push_primal(k - count);
    }
  }
  crossover.place_at_bounds();
}

}  // namespace conifer::simplex
