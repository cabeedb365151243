// Conifer's own simplex method as an engine. This file translates between the LP and its scaled form.

#include <algorithm>
#include <utility>

#include "backend/core/power_of_two.hpp"
#include "backend/lp/simplex/crossover.hpp"
#include "backend/lp/simplex/simplex.hpp"
#include "dcp/conic/accurate_sum.hpp"

namespace conifer::simplex {
namespace {

/// A wrong sign of a reduced cost can spoil a proof, so little of it is allowed.
constexpr double largest_dual_tolerance = 1e-9;
/// After so many pivots for each variable, and some more, the method is taken to be cycling.
constexpr std::int64_t cycling_pivots_a_variable = 10;
constexpr std::int64_t free_cycling_pivots = 1000;
/// The work for each variable of reading a result and proving it, and of keeping or restoring a state.
constexpr double reading_work = 0.012;
constexpr double copying_work = 0.004;

class SimplexEngine final : public Engine {
 public:
  SimplexEngine(const LpData& data, Budget& budget)
      : data_(data),
        budget_(budget),
        lp_(data),
        inverse_(lp_),
        tableau_(lp_, inverse_, scratch_),
        simplex_(tableau_, budget) {}

  void bounds_changed(int column) override { tableau_.reload_bounds(column); }
  void sides_changed(int row) override { tableau_.reload_bounds(lp_.column_count() + row); }
  void costs_changed() override { tableau_.reload_costs(); }
  void rows_added(int first) override {
    lp_.add_rows(first);
    tableau_.add_rows(first);
  }
  void rows_removed(std::span<const int> indices) override {
    if (inverse_.dense() != nullptr) tableau_.follow_basis();
    lp_.remove_rows(indices);
    tableau_.remove_rows(indices);
  }

  void rescale() override {
    lp_.rescale();
    inverse_ = Inverse(lp_);
    tableau_ = Tableau(lp_, inverse_, scratch_);
  }
  [[nodiscard]] Point column_scales() const override { return lp_.column_scales(); }

  /// A slack is at its upper bound where its row is at its lower side.
  [[nodiscard]] Basis basis() const override {
    Basis basis(lp_.variable_count());
    for (int j = 0; j < lp_.variable_count(); ++j) {
      const Rest upper = j < lp_.column_count() ? Rest::at_upper : Rest::at_lower;
      const Rest rest = tableau_.rest(j);
      basis[j] = rest == Rest::basic ? BasisStatus::basic
                 : rest == upper     ? BasisStatus::at_upper
                                     : BasisStatus::at_lower;
    }
    return basis;
  }
  void set_basis(const Basis& basis) override {
    for (int j = 0; j < lp_.variable_count(); ++j) {
      const bool is_up = (basis[j] == BasisStatus::at_upper) == (j < lp_.column_count());
      tableau_.set_rest(j, basis[j] == BasisStatus::basic ? Rest::basic : is_up ? Rest::at_upper : Rest::at_lower);
    }
  }

  void keep_state() override {
    if (!tableau_.is_factored()) tableau_.update();
    simplex_.account();
    kept_ = tableau_;
    inverse_.keep();
    budget_.spend(2 * copying_work * lp_.variable_count());
  }
  void return_to_state() override {
    if (kept_) std::swap(tableau_, *kept_);
    inverse_.restore();
  }

  void watch(const std::function<bool()>& goes_on) override { simplex_.goes_on = goes_on; }
  [[nodiscard]] int violated_rows() const override { return tableau_.violated_rows(); }
  void expect(Opening opening) override { opening_ = opening; }

  /// From the slack basis, since the one at hand knows nothing of the point.
  void cross_over(Point x, Point duals) override {
    rescale();
    tableau_.prepare(largest_dual_tolerance);
    std::vector<double> values;
    std::vector<double> multipliers;
    for (int j = 0; j < lp_.column_count(); ++j) values.push_back(x[j] / lp_.column_scales()[j]);
    for (int i = 0; i < lp_.row_count(); ++i) {
      values.push_back(-dot(lp_.row(i), values));
      multipliers.push_back(duals[i] / lp_.row_scales()[i]);
    }
    std::vector<double> costs;
    for (int j = 0; j < lp_.column_count(); ++j) costs.push_back(lp_.cost(j) - dot(lp_.column(j), multipliers));
    for (const double multiplier : multipliers) costs.push_back(-multiplier);
    simplex::cross_over(tableau_, std::move(values), std::move(costs), budget_);
    tableau_.reload_costs();
    opening_ = Opening::nearly_optimal;
    simplex_.account();
  }

  Claim solve(const Attempt& how, double cutoff, int iteration_limit) override {
    // A second attempt at the same LP asks for more digits, and stale factors may be what it lacks.
    if (how.dual_tolerance <= largest_dual_tolerance) {
      inverse_.prefer_factors();
      tableau_.forget_factors();
    }
    tableau_.set_primal_tolerance(how.primal_tolerance);
    const std::int64_t cycling = cycling_pivots_a_variable * lp_.variable_count() + free_cycling_pivots;
    const Claim claim = simplex_.solve({std::min(how.dual_tolerance, largest_dual_tolerance), cutoff - data_.offset,
                                        iteration_limit > 0 ? iteration_limit : cycling},
                                       std::exchange(opening_, Opening::warm));
    simplex_.account();
    budget_.spend(1 + reading_work * lp_.variable_count());
    return claim == Claim::unfinished && iteration_limit == 0 && simplex_.is_out_of_pivots() ? Claim::failed : claim;
  }

  /// The correction d of the basic variables has B d = -(A x + s).
  void read_point(std::vector<double>& x, bool refined) override {
    x.resize(lp_.column_count());
    for (int j = 0; j < lp_.column_count(); ++j) x[j] = tableau_.value(j);
    if (refined) {
      correct(
          false, [&](int i) { return -accurate_value(lp_.row(i), tableau_.value(lp_.column_count() + i), x); },
          [&](int i, double change) {
            if (tableau_.basic(i) < lp_.column_count()) x[tableau_.basic(i)] += change;
          });
    }
    for (int j = 0; j < lp_.column_count(); ++j) x[j] *= lp_.column_scales()[j];
  }

  /// The correction d has B'd = the reduced costs of the basic columns.
  void read_duals(std::vector<double>& duals, bool refined) override {
    if (!tableau_.is_factored()) tableau_.update();
    tableau_.compute_duals(duals);
    if (refined) {
      correct(
          true,
          [&](int i) {
            const int j = tableau_.basic(i);
            return j < lp_.column_count() ? -accurate_value(lp_.column(j), -lp_.cost(j), duals) : 0;
          },
          [&](int i, double change) {
            if (tableau_.rest(lp_.column_count() + i) != Rest::basic) duals[i] += change;
          });
    }
    for (int i = 0; i < lp_.row_count(); ++i) duals[i] *= lp_.row_scales()[i];
  }

  std::vector<double> infeasibility_multipliers() override {
    std::vector<double> multipliers(lp_.row_count());
    for (const int i : scratch_.multipliers.nonzeros())
      multipliers[i] = scratch_.multipliers.values[i] * lp_.row_scales()[i];
    return multipliers;
  }

  std::vector<double> ray() override {
    std::vector<double> steps(lp_.column_count());
    const auto set = [&](int variable, double step) {
      if (variable < lp_.column_count()) steps[variable] = step * lp_.column_scales()[variable];
    };
    set(simplex_.ray_variable(), 1);
    for (const int i : scratch_.column.nonzeros()) set(tableau_.basic(i), -scratch_.column.values[i]);
    return steps;
  }

  std::vector<Entry> tableau_multipliers(int column) override {
    if (!tableau_.is_factored()) tableau_.update();
    std::vector<Entry> multipliers;
    if (tableau_.rest(column) != Rest::basic) return multipliers;
    tableau_.compute_multipliers(tableau_.row_of(column));
    for (const int i : scratch_.multipliers.nonzeros()) {
      const double value = scratch_.multipliers.values[i];
      if (std::abs(value) > least_multiplier)
        multipliers.push_back({i, value * lp_.row_scales()[i] * lp_.column_scales()[column]});
    }
    std::ranges::sort(multipliers, {}, &Entry::index);
    simplex_.account();
    return multipliers;
  }

 private:
  /// Solves with the basis or its transpose. The right-hand side is scaled to about 1, or a residual would be dropped
  /// as negligible.
  void correct(bool is_transposed, const auto& right_side, const auto& take) {
    SparseVector& v = scratch_.other;
    v.clear();
    double largest = 0;
    for (int i = 0; i < lp_.row_count(); ++i) {
      const double value = right_side(i);
      if (value != 0) v.add(i, value);
      largest = std::max(largest, std::abs(value));
    }
    if (!std::isnormal(largest)) return;
    const double unit = std::min(1.0, power_of_two(largest));
    for (const int i : v.nonzeros()) v.values[i] /= unit;
    if (is_transposed) {
      inverse_.solve_transposed(v);
    } else {
      inverse_.solve(v);
    }
    for (const int i : v.nonzeros()) take(i, unit * v.values[i]);
  }

  const LpData& data_;
  Budget& budget_;
  ScaledLp lp_;
  Inverse inverse_;
  Scratch scratch_;
  Tableau tableau_;
  Simplex simplex_;
  Opening opening_ = Opening::warm;
  std::optional<Tableau> kept_;
};

}  // namespace
}  // namespace conifer::simplex

std::unique_ptr<conifer::Engine> conifer::simplex_engine(const LpData& data, Budget& budget) {
  return std::make_unique<simplex::SimplexEngine>(data, budget);
}
