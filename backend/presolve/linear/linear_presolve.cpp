#include "backend/presolve/linear/linear_presolve.hpp"

#include <algorithm>

#include "backend/core/tolerances.hpp"
#include "backend/presolve/linear/editable_lp.hpp"

namespace conifer {
namespace {

using StepKind = ReducedLp::Step::Kind;

/// Another round follows if the last one took out this share of the rows and columns.
constexpr double worthwhile_share = 0.003;
/// Long rows may be read again and again, so the reading is limited to so many times the problem.
constexpr double readings_allowed = 100;
constexpr double work_per_read_nonzero = 0.01;
/// A pivot is at least this share of its row's largest entry.
constexpr double least_presolve_pivot = 0.01;
/// A substitution may add so many nonzeros.
constexpr int tolerated_substitution_fill = 2;

BasisStatus status_at(bool is_upper) { return is_upper ? BasisStatus::at_upper : BasisStatus::at_lower; }
double leeway(double value) { return tolerance::rounding * (1 + (std::isinf(value) ? 0 : std::abs(value))); }

class LpReducer {
 public:
  explicit LpReducer(const ConicProblem& problem) : lp_(problem) {
    result_.given_columns = lp_.column_count();
    result_.removed.assign(lp_.column_count() + lp_.row_count(), BasisStatus::basic);
    allowed_ = readings_allowed * static_cast<double>(problem.rows.nonzeros() + result_.removed.size());
  }

  ReducedLp run(Budget& budget) {
    const auto may_go_on = [&] { return lp_.operations() < allowed_; };
    do {
      changes_ = 0;
      for (int i = 0; i < lp_.row_count() && may_go_on(); ++i) reduce_row(i);
      bound_duals();
      for (int j = 0; j < lp_.column_count(); ++j) fix_if_dominated(j);
      for (int j = 0; j < lp_.column_count() && may_go_on(); ++j) substitute(j);
    } while (changes_ > worthwhile_share * static_cast<double>(result_.removed.size()) && may_go_on() &&
             !budget.exhausted());
    result_.problem = lp_.extract(result_.rows, result_.columns);
    budget.spend(work_per_read_nonzero * lp_.operations());
    return std::move(result_);
  }

 private:
  void fix(int j, bool at_upper) {
    result_.removed[j] = status_at(at_upper);
    lp_.remove_column(j, at_upper ? lp_.bounds(j).upper : lp_.bounds(j).lower);
    ++changes_;
  }

  void drop_row(int i) {
    lp_.remove_row(i);
    ++changes_;
  }

  /// Returns false, and changes nothing, if no value would be left. The simplex method is to prove that.
  bool give_bounds(int j, Interval range, ReducedLp::Step step) {
    const Interval old = lp_.bounds(j);
    if (range.lower > old.upper + leeway(old.upper) || range.upper < old.lower - leeway(old.lower)) return false;
    step.gave_lower = range.lower > old.lower + leeway(old.lower);
    step.gave_upper = range.upper < old.upper - leeway(old.upper);
    lp_.set_bounds(j, {step.gave_lower ? std::min(range.lower, old.upper) : old.lower,
                       step.gave_upper ? std::max(range.upper, old.lower) : old.upper});
    result_.steps.push_back(step);
    return true;
  }

  void reduce_row(int i) {
    if (!lp_.has_row(i)) return;
    const Interval sides = lp_.sides[i];
    if (lp_.row_size(i) == 1) {
      const auto [j, value] = lp_.row(i)[0];
      const bool is_given = give_bounds(j, (1 / value) * sides, {StepKind::bound, i, j, -1, value < 0});
      if (is_given) drop_row(i);
      if (is_given && lp_.bounds(j).is_point()) fix(j, result_.steps.back().gave_upper);
      return;
    }
    const Interval range = lp_.activity(i).range();
    if (range.lower >= sides.lower - leeway(sides.lower) && range.upper <= sides.upper + leeway(sides.upper))
      return drop_row(i);
    const bool needs_least = std::abs(range.lower - sides.upper) <= leeway(sides.upper);
    if (needs_least || std::abs(range.upper - sides.lower) <= leeway(sides.lower)) {
      for (const auto [j, value] : lp_.row(i)) fix(j, (value < 0) == needs_least);
      return drop_row(i);
    }
    if (lp_.row_size(i) == 2 && sides.is_point()) merge_pair(i);
  }

  /// a x + b y = side. The one with fewer entries goes, if its coefficient is not small.
  void merge_pair(int i) {
    Entry x = lp_.row(i)[0];
    Entry y = lp_.row(i)[1];
    if (lp_.column_size(y.index) < lp_.column_size(x.index)) std::swap(x, y);
    if (std::abs(x.value) < least_presolve_pivot * std::abs(y.value)) std::swap(x, y);
    const Interval range = (1 / y.value) * (lp_.sides[i] + -x.value * lp_.bounds(x.index));
    const bool is_given = give_bounds(y.index, range, {StepKind::pair, i, x.index, y.index, x.value * y.value > 0});
    if (is_given) solve_for(i, x.index);
  }

  void solve_for(int i, int j) {
    lp_.eliminate(i, j);
    drop_row(i);
    lp_.remove_column(j, 0);
  }

  /// A row's dual has the sign of its only side. A column with one entry a and no upper bound has c - a y >= 0.
  void bound_duals() {
    duals_.clear();
    for (const Interval sides : lp_.sides)
      duals_.push_back({sides.upper == infinity ? 0 : -infinity, sides.lower == -infinity ? 0 : infinity});
    for (int j = 0; j < lp_.column_count(); ++j) {
      if (lp_.column_size(j) != 1) continue;
      const auto [i, value] = lp_.column(j)[0];
      const Interval limit = (1 / value) * Interval{lp_.bounds(j).lower == -infinity ? lp_.cost[j] : -infinity,
                                                    lp_.bounds(j).upper == infinity ? lp_.cost[j] : infinity};
      const Interval both{std::max(duals_[i].lower, limit.lower), std::min(duals_[i].upper, limit.upper)};
      if (both.lower <= both.upper) duals_[i] = both;
    }
  }

  /// A column goes to a bound if its reduced cost has that sign for all duals, or if no row and no cost objects.
  void fix_if_dominated(int j) {
    if (!lp_.has_column(j)) return;
    const Interval bounds = lp_.bounds(j);
    Interval reduced{lp_.cost[j], lp_.cost[j]};
    bool may_fall = lp_.cost[j] >= 0;
    bool may_rise = lp_.cost[j] <= 0;
    for (const auto [i, value] : lp_.column(j)) {
      reduced = reduced + -value * duals_[i];
      may_fall = may_fall && std::isinf(value > 0 ? lp_.sides[i].lower : lp_.sides[i].upper);
      may_rise = may_rise && std::isinf(value > 0 ? lp_.sides[i].upper : lp_.sides[i].lower);
    }
    const auto is_near = [](double bound) { return std::abs(bound) < tolerance::far_bound; };
    if (bounds.is_point() || (is_near(bounds.lower) && (may_fall || reduced.lower > leeway(lp_.cost[j]))))
      return fix(j, false);
    if (is_near(bounds.upper) && (may_rise || reduced.upper < -leeway(lp_.cost[j]))) fix(j, true);
  }

  bool is_implied_free(int j, Entries column) {
    const Interval bounds = lp_.bounds(j);
    Interval implied{-infinity, infinity};
    for (const auto [i, value] : column) {
      const Interval own = lp_.activity(i).implied({j, value}, lp_.sides[i].lower, lp_.sides[i].upper);
      implied = {std::max(implied.lower, own.lower), std::min(implied.upper, own.upper)};
    }
    return implied.lower >= bounds.lower - leeway(bounds.lower) && implied.upper <= bounds.upper + leeway(bounds.upper);
  }

  bool is_stable_pivot(int i, double value) {
    return std::ranges::all_of(lp_.row(i), [&](const Entry& other) {
      return std::abs(value) >= least_presolve_pivot * std::abs(other.value);
    });
  }

  void substitute(int j) {
    if (lp_.column_size(j) < 1) return;
    const Entries column = lp_.column(j);
    if (column.size() == 1) return take_singleton(j, column[0]);
    Entry pivot{-1, 0};
    for (const Entry& entry : column) {
      if (lp_.sides[entry.index].is_point() &&
          (pivot.index < 0 || lp_.row_size(entry.index) < lp_.row_size(pivot.index)))
        pivot = entry;
    }
    // Of (r - 1)(c - 1) new entries, r + c - 1 are made up for.
    if (pivot.index < 0 ||
        (lp_.row_size(pivot.index) - 2LL) * (std::ssize(column) - 2) - 2 > tolerated_substitution_fill)
      return;
    const bool is_free = is_implied_free(j, column);
    if (!is_free || !is_stable_pivot(pivot.index, pivot.value)) return;
    result_.steps.push_back({StepKind::substitution, pivot.index, j});
    solve_for(pivot.index, j);
  }

  /// If its bounds cannot bind, its cost over its entry is the row's dual, whose sign says which side binds.
  void take_singleton(int j, Entry entry) {
    const auto [i, value] = entry;
    Interval& sides = lp_.sides[i];
    const bool is_at_upper = lp_.cost[j] != 0 ? lp_.cost[j] / value < 0 : std::isinf(sides.lower);
    const double side = is_at_upper ? sides.upper : sides.lower;
    const bool is_free = std::isfinite(side) && is_implied_free(j, {&entry, 1});
    if ((!is_free && !sides.is_point()) || !is_stable_pivot(i, value)) return;
    if (is_free) {
      sides = {side, side};
      result_.steps.push_back({StepKind::substitution, i, j, -1, is_at_upper});
      return solve_for(i, j);
    }
    lp_.eliminate(i, j);
    sides = sides + -value * lp_.bounds(j);
    result_.steps.push_back({StepKind::slack, i, j, -1, value > 0});
    lp_.remove_column(j, 0);
    ++changes_;
  }

  EditableLp lp_;
  ReducedLp result_;
  std::vector<Interval> duals_;
  int changes_ = 0;
  double allowed_ = 0;
};

}  // namespace

ReducedLp reduce_lp(const ConicProblem& problem, Budget& budget) { return LpReducer(problem).run(budget); }

/// Where the receiver of a limit rests on it, the giver rests there instead, and the receiver is basic.
Basis ReducedLp::restore(const Basis& basis) const {
  Basis whole = removed;
  for (std::size_t k = 0; k < columns.size(); ++k) whole[columns[k]] = basis[k];
  for (std::size_t k = 0; k < rows.size(); ++k) whole[given_columns + rows[k]] = basis[columns.size() + k];
  std::for_each(steps.rbegin(), steps.rend(), [&](const Step& step) {
    BasisStatus& row = whole[given_columns + step.row];
    BasisStatus& column = whole[step.column];
    const auto hand_back = [&](BasisStatus& receiver, BasisStatus& giver) {
      const bool is_upper = receiver == BasisStatus::at_upper;
      const bool rests_on_it = receiver != BasisStatus::basic && (is_upper ? step.gave_upper : step.gave_lower);
      giver = rests_on_it ? status_at(is_upper != step.is_reversed) : BasisStatus::basic;
      if (rests_on_it) receiver = BasisStatus::basic;
    };
    if (step.kind == StepKind::bound) return hand_back(column, row);
    if (step.kind == StepKind::pair) hand_back(whole[step.partner], column);
    if (step.kind == StepKind::substitution) column = BasisStatus::basic;
    if (step.kind == StepKind::slack)
      column = row == BasisStatus::basic ? row : status_at((row == BasisStatus::at_upper) != step.is_reversed);
    row = status_at(step.kind == StepKind::substitution && step.is_reversed);
  });
  return whole;
}

}  // namespace conifer
