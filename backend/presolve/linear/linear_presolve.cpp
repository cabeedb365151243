#include "backend/presolve/linear/linear_presolve.hpp"

#include <algorithm>
#include <utility>

#include "backend/core/tolerances.hpp"
#include "backend/presolve/linear/dependent_equations.hpp"
#include "backend/presolve/linear/parallel.hpp"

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
constexpr int tolerated_substitution_fill = 10;
/// A first phase is short, or left out, while the costs that seek a missing bound are no more than this share of the
/// rows.
constexpr double shiftable_share = 0.01;
/// The search for dependent equations may take so many operations for each nonzero.
constexpr double elimination_operations_a_nonzero = 50;

double leeway(double value) { return tolerance::rounding * (1 + (std::isinf(value) ? 0 : std::abs(value))); }
bool is_near_limit(double bound) { return std::abs(bound) < tolerance::far_bound; }
Interval common_part(Interval a, Interval b) { return {std::max(a.lower, b.lower), std::min(a.upper, b.upper)}; }

class LpReducer {
 public:
  explicit LpReducer(const ConicProblem& problem) : lp_(problem) {
    result_.given_columns = lp_.column_count();
    result_.given_rows = lp_.row_count();
    size_ = static_cast<double>(problem.rows.nonzeros()) + lp_.column_count() + lp_.row_count();
  }

  ReducedLp run(Budget& budget) {
    const auto is_worth_more = [&] {
      const double least_changes = worthwhile_share * (lp_.column_count() + lp_.row_count());
      return std::exchange(changes_, 0) > least_changes && may_go_on() && !budget.exhausted();
    };
    do {
      do {
        reduce_each();
      } while (is_worth_more());
      for (const std::vector<Multiple>& rows : parallel_rows(lp_)) merge_rows(rows);
      for (const std::vector<Multiple>& columns : parallel_columns(lp_)) fix_dearer_columns(columns);
    } while (is_worth_more());
    if (!budget.exhausted()) {
      for (const int i : dependent_equations(lp_, elimination_operations_a_nonzero * size_, budget)) drop_row(i);
    }
    result_.problem = lp_.extract(result_.rows, result_.columns);
    budget.spend(work_per_read_nonzero * lp_.operations());
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool may_go_on() const { return lp_.operations() < readings_allowed * size_; }

  void reduce_each() {
    for (int i = 0; i < lp_.row_count() && may_go_on(); ++i) reduce_row(i);
    bound_duals();
    for (int j = 0; j < lp_.column_count(); ++j) fix_if_dominated(j);
    for (int i = 0; i < lp_.row_count(); ++i) bind_if_priced(i);
    for (int j = 0; j < lp_.column_count() && may_go_on(); ++j) {
      for (const double direction : {-1, 1}) tie_to_partner(j, direction);
    }
    int wrong_costs = 0;
    for (int j = 0; j < lp_.column_count(); ++j)
      wrong_costs += static_cast<int>(lp_.has_column(j) && seeks_missing_bound(j, lp_.cost[j]));
    needs_first_phase_ = wrong_costs > shiftable_share * lp_.row_count();
    for (int j = 0; j < lp_.column_count() && may_go_on(); ++j) substitute(j);
  }

  void record(ReducedLp::Step step) {
    const bool loses_column = step.column >= 0 && step.kind != StepKind::bound;
    if (loses_column) step.cost = lp_.cost[step.column];
    result_.steps.push_back(step);
    result_.entries.append(loses_column                     ? lp_.column(step.column)
                           : step.kind == StepKind::forcing ? lp_.row(step.row)
                                                            : Entries());
  }

  void fix(int j, bool at_upper) {
    record({.kind = StepKind::fixing, .column = j, .is_at_upper = at_upper});
    lp_.remove_column(j, at_upper ? lp_.bounds(j).upper : lp_.bounds(j).lower);
    ++changes_;
  }

  void drop_row(int i) {
    lp_.remove_row(i);
    ++changes_;
  }

  /// Records a step that narrows a receiver's limits, and returns the new ones. Nothing, and no step, if no value would
  /// be left. The simplex method is to prove that.
  std::optional<Interval> narrow(Interval old, Interval range, ReducedLp::Step step) {
    if (range.lower > old.upper + leeway(old.upper) || range.upper < old.lower - leeway(old.lower)) return std::nullopt;
    step.gave_lower = range.lower > old.lower + leeway(old.lower);
    step.gave_upper = range.upper < old.upper - leeway(old.upper);
    const Interval limits{step.gave_lower ? std::min(range.lower, old.upper) : old.lower,
                          step.gave_upper ? std::max(range.upper, old.lower) : old.upper};
    step.left_a_point = limits.is_point();
    record(step);
    return limits;
  }

  bool give_bounds(int j, Interval range, ReducedLp::Step step) {
    const std::optional<Interval> bounds = narrow(lp_.bounds(j), range, step);
    if (bounds) lp_.set_bounds(j, *bounds);
    return bounds.has_value();
  }

  void merge_rows(std::span<const Multiple> rows) {
    const int kept = rows[0].index;
    for (const auto [i, ratio] : rows.subspan(1)) {
      const std::optional<Interval> sides =
          narrow(lp_.sides[kept], (1 / ratio) * lp_.sides[i],
                 {.kind = StepKind::parallel, .row = i, .partner = kept, .ratio = ratio});
      if (!sides) continue;
      lp_.sides[kept] = *sides;
      drop_row(i);
    }
  }

  /// Columns r_j a have the reduced costs r_j (c_j / r_j - p), with one price p = a'y. Each that lacks a bound limits
  /// p, and each whose c_j / r_j is beyond those limits goes to a bound.
  void fix_dearer_columns(std::span<const Multiple> columns) {
    Interval price;
    for (const auto [j, ratio] : columns) price = common_part(price, (1 / ratio) * allowed_price(j));
    if (price.lower > price.upper) return;
    for (const auto [j, ratio] : columns) fix_by_sign(j, Interval{lp_.cost[j], lp_.cost[j]} + -ratio * price);
  }

  /// The values of a'y that leave a column's reduced cost with a sign that its bounds allow.
  [[nodiscard]] Interval allowed_price(int j) const {
    return {lp_.bounds(j).lower == -infinity ? lp_.cost[j] : -infinity,
            lp_.bounds(j).upper == infinity ? lp_.cost[j] : infinity};
  }

  void fix_by_sign(int j, Interval reduced_cost) {
    if (is_near_limit(lp_.bounds(j).lower) && reduced_cost.lower > leeway(lp_.cost[j])) return fix(j, false);
    if (is_near_limit(lp_.bounds(j).upper) && reduced_cost.upper < -leeway(lp_.cost[j])) fix(j, true);
  }

  /// A row whose dual cannot be 0 is at that side in every optimum.
  void bind_if_priced(int i) {
    const bool is_at_upper = duals_[i].upper < -leeway(0);
    if (!lp_.has_row(i) || lp_.sides[i].is_point() || !(is_at_upper || duals_[i].lower > leeway(0))) return;
    const double side = is_at_upper ? lp_.sides[i].upper : lp_.sides[i].lower;
    if (!is_near_limit(side)) return;
    lp_.sides[i] = {side, side};
    record({.kind = StepKind::binding, .row = i, .is_at_upper = is_at_upper});
  }

  void reduce_row(int i) {
    if (!lp_.has_row(i)) return;
    const Interval sides = lp_.sides[i];
    if (lp_.row_size(i) == 1) {
      const auto [j, value] = lp_.row(i)[0];
      const bool is_given =
          give_bounds(j, (1 / value) * sides, {.kind = StepKind::bound, .row = i, .column = j, .pivot = value});
      if (is_given) drop_row(i);
      if (is_given && lp_.bounds(j).is_point()) fix(j, false);
      return;
    }
    const Interval range = lp_.activity(i).range();
    if (range.lower >= sides.lower - leeway(sides.lower) && range.upper <= sides.upper + leeway(sides.upper))
      return drop_row(i);
    const bool needs_least = std::abs(range.lower - sides.upper) <= leeway(sides.upper);
    if (needs_least || std::abs(range.upper - sides.lower) <= leeway(sides.lower)) return force(i, needs_least);
    if (lp_.row_size(i) == 2 && sides.is_point()) merge_pair(i);
  }

  /// Columns that are fixed anyway go first, since their reduced costs ask nothing of the row's dual.
  void force(int i, bool is_at_upper) {
    for (const Entry& entry : lp_.row(i)) {
      if (lp_.bounds(entry.index).is_point()) fix(entry.index, false);
    }
    record({.kind = StepKind::forcing, .row = i, .is_at_upper = is_at_upper});
    for (const auto [j, value] : lp_.row(i)) fix(j, (value < 0) == is_at_upper);
    drop_row(i);
  }

  /// a x + b y = side. The one with fewer entries goes, if its coefficient is not small.
  void merge_pair(int i) {
    Entry x = lp_.row(i)[0];
    Entry y = lp_.row(i)[1];
    if (lp_.column_size(y.index) < lp_.column_size(x.index)) std::swap(x, y);
    if (std::abs(x.value) < least_presolve_pivot * std::abs(y.value)) std::swap(x, y);
    const Interval range = (1 / y.value) * (lp_.sides[i] + -x.value * lp_.bounds(x.index));
    const bool is_given = give_bounds(y.index, range, {StepKind::pair, i, x.index, y.index, x.value, y.value});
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
      const Interval both = common_part(duals_[i], (1 / value) * allowed_price(j));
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
    if (bounds.is_point() || (is_near_limit(bounds.lower) && may_fall)) return fix(j, false);
    if (is_near_limit(bounds.upper) && may_rise) return fix(j, true);
    fix_by_sign(j, reduced);
  }

  /// A column that loses nothing by moving, and that only a row with one other column can stop, moves until that row
  /// binds. The row must imply the column's bound, which then gives way, so that the row's dual gets the right sign.
  void tie_to_partner(int j, double direction) {
    if (!lp_.has_column(j) || direction * lp_.cost[j] > 0) return;
    Entry lock{-1, 0};
    for (const Entry& entry : lp_.column(j)) {
      if (std::isinf(direction * entry.value > 0 ? lp_.sides[entry.index].upper : lp_.sides[entry.index].lower))
        continue;
      if (lock.index >= 0) return;
      lock = entry;
    }
    const int i = lock.index;
    if (i < 0 || lp_.row_size(i) != 2 || std::isfinite(lp_.sides[i].upper - lp_.sides[i].lower)) return;
    const bool is_at_upper = direction * lock.value > 0;
    const double side = is_at_upper ? lp_.sides[i].upper : lp_.sides[i].lower;
    const Entry partner = lp_.row(i)[lp_.row(i)[0].index == j ? 1 : 0];
    const Interval reach = (1 / lock.value) * (Interval{side, side} + -partner.value * lp_.bounds(partner.index));
    const Interval own = lp_.bounds(j);
    const bool is_implied = direction > 0 ? reach.upper <= own.upper && reach.upper >= own.lower
                                          : reach.lower >= own.lower && reach.lower <= own.upper;
    if (!is_implied || !is_near_limit(side) || !is_stable_pivot(i, lock.value)) return;
    lp_.set_bounds(j, direction > 0 ? Interval{own.lower, infinity} : Interval{-infinity, own.upper});
    lp_.sides[i] = {side, side};
    record({.kind = StepKind::binding, .row = i, .is_at_upper = is_at_upper});
    merge_pair(i);
  }

  bool is_implied_free(int j, Entries column) {
    const Interval bounds = lp_.bounds(j);
    Interval implied{-infinity, infinity};
    for (const auto [i, value] : column) {
      const Interval own = lp_.activity(i).implied({j, value}, lp_.sides[i].lower, lp_.sides[i].upper);
      implied = common_part(implied, own);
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
    record({.kind = StepKind::substitution, .row = pivot.index, .column = j, .pivot = pivot.value});
    solve_for(pivot.index, j);
  }

  /// Whether taking a multiple of a row from the costs turns one towards a missing bound. The dual simplex method would
  /// then need a first phase, which costs more than a column that acts as a slack.
  bool spoils_slack_basis(int i, double price) {
    return price != 0 && std::ranges::any_of(lp_.row(i), [&](const Entry& entry) {
             const auto [j, value] = entry;
             return !seeks_missing_bound(j, lp_.cost[j]) && seeks_missing_bound(j, lp_.cost[j] - price * value);
           });
  }

  [[nodiscard]] bool seeks_missing_bound(int j, double cost) const {
    return std::abs(cost) > leeway(lp_.cost[j]) && std::isinf(cost > 0 ? lp_.bounds(j).lower : lp_.bounds(j).upper);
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
      record({.kind = StepKind::substitution, .row = i, .column = j, .pivot = value, .is_at_upper = is_at_upper});
      return solve_for(i, j);
    }
    if (!needs_first_phase_ && spoils_slack_basis(i, lp_.cost[j] / value)) return;
    record({.kind = StepKind::slack, .row = i, .column = j, .pivot = value});
    lp_.eliminate(i, j);
    sides = sides + -value * lp_.bounds(j);
    lp_.remove_column(j, 0);
    ++changes_;
  }

  EditableLp lp_;
  ReducedLp result_;
  std::vector<Interval> duals_;
  bool needs_first_phase_ = false;  ///< Whatever becomes of the costs.
  int changes_ = 0;
  double size_ = 0;  ///< The nonzeros, rows and columns as given.
};

}  // namespace

ReducedLp reduce_lp(const ConicProblem& problem, Budget& budget) { return LpReducer(problem).run(budget); }

}  // namespace conifer
