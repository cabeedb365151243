#include "backend/lp/simplex/simplex.hpp"

#include <algorithm>
#include <utility>

#include "backend/lp/simplex/crash.hpp"

namespace conifer::simplex {
namespace {

using Claim = Engine::Claim;

/// The work of touching one entry, and that of a pivot besides, for itself and for each row.
constexpr double work_an_operation = 1.3e-3;
constexpr double work_a_pivot = 0.6;
constexpr double work_a_row = 6e-4;
/// The pivot is computed in its row and in its column. If they differ by more than this share, the factors are stale,
constexpr double pivot_disagreement = 1e-7;
/// and if fresh factors leave them this far apart, the basis is hopeless.
constexpr double worst_pivot_disagreement = 1e-2;
/// After so many pivots in a row that gain nothing, the costs are perturbed by about this share.
constexpr int stalling_pivots = 10;
constexpr double perturbation = 5e-7;
/// The primal method takes a few shifts back quickly. For more, the dual method has a first phase.
constexpr int tolerated_shifts = 20;
/// A primal method that was chosen to begin gives way to the dual after so many pivots in a row that do not move.
constexpr int primal_patience = 50;
/// What the dual method takes from a cold start with both its phases.
constexpr double dual_pivots_a_row = 3;
/// Each of the two methods may undo a little of the other's work, but not for ever.
constexpr int most_alternations = 6;

}  // namespace

void Simplex::account() { budget_.spend(work_an_operation * static_cast<double>(tableau_.take_operations())); }

bool Simplex::may_pivot() {
  ++pivots_;
  budget_.spend(work_a_pivot + work_a_row * tableau_.lp().row_count());
  if (pivots_ % Engine::pivots_between_watches != 0) return pivots_ <= limits_.pivots;
  account();
  return pivots_ <= limits_.pivots && !budget_.exhausted() && (!goes_on || goes_on());
}

Claim Simplex::solve(const Limits& limits, Engine::Opening opening) {
  limits_ = limits;
  pivots_ = 0;
  degenerate_pivots_ = 0;
  if (tableau_.is_shifted()) tableau_.reload_costs();
  const bool is_cold = opening == Engine::Opening::cold;
  if (opening != Engine::Opening::warm && favours_primal(is_cold)) {
    const Claim primal = run_primal(primal_patience);
    if (primal == Claim::unbounded || primal == Claim::unfinished) return primal;
  } else if (is_cold) {
    crash(tableau_, limits_.dual_tolerance);
  }
  for (int round = 0; round < most_alternations; ++round) {
    tableau_.prepare(limits_.dual_tolerance);
    if (round == 0 && tableau_.shifts() > tolerated_shifts) {
      const Claim first = run_first_phase();
      if (first == Claim::unfinished) return first;
    }
    const Claim dual = run_dual();
    if (dual != Claim::optimal) return dual;
    if (!tableau_.is_shifted() && !tableau_.has_dual_violation(limits_.dual_tolerance)) return dual;
    if (tableau_.is_shifted()) tableau_.reload_costs();
    const Claim primal = run_primal();
    if (primal != Claim::optimal || tableau_.violated_rows() == 0) return primal;
  }
  return Claim::failed;
}

/// Only for a start that is primal feasible, which spares the primal method a first phase. Near an optimum it then
/// mends each wrong sign in about a pivot, where the dual method would flip bounds and lose the point.
///
/// From a cold start, it takes about as many pivots for each row as a column has entries. That is less than the dual
/// method takes if the columns are short, and if the wrong signs without a bound to flip to make a full first phase.
bool Simplex::favours_primal(bool is_cold) {
  tableau_.update();
  if (tableau_.violated_rows() > 0) return false;
  int wrong_signs = 0;
  for (int j = 0; j < tableau_.lp().variable_count(); ++j) {
    const bool can_flip = is_cold && tableau_.bounds(j).upper - tableau_.bounds(j).lower < infinity;
    wrong_signs += static_cast<int>(tableau_.dual_violation(j) > limits_.dual_tolerance && !can_flip);
  }
  const ScaledLp& lp = tableau_.lp();
  if (!is_cold) return wrong_signs > 0;
  return wrong_signs > lp.row_count() && static_cast<double>(lp.nonzeros()) < dual_pivots_a_row * lp.column_count();
}

/// Seeks a dual feasible basis. If there is none, shifts make up for the rest.
Claim Simplex::run_first_phase() {
  const double cutoff = std::exchange(limits_.cutoff, infinity);
  tableau_.use_unit_bounds(true);
  tableau_.prepare(limits_.dual_tolerance);
  const Claim claim = run_dual();
  limits_.cutoff = cutoff;
  tableau_.use_unit_bounds(false);
  tableau_.prepare(limits_.dual_tolerance);
  return claim;
}

Claim Simplex::run_dual() {
  while (true) {
    if (!tableau_.is_factored()) tableau_.prepare(limits_.dual_tolerance);
    const bool is_cut_off = reaches_cutoff();
    if (is_cut_off) return Claim::cut_off;
    const int row = choose_leaving_row(tableau_);
    if (row < 0) return Claim::optimal;
    const bool has_time = may_pivot();
    if (!has_time) return Claim::unfinished;
    if (degenerate_pivots_ >= stalling_pivots) perturb_costs();
    const std::optional<Claim> end = pivot_dually(row);
    if (end) return *end;
  }
}

/// The objective of a dual feasible basis is a bound, but only under the true costs.
bool Simplex::reaches_cutoff() {
  if (tableau_.objective() <= limits_.cutoff) return false;
  if (!tableau_.is_shifted()) return true;
  tableau_.reload_costs();
  tableau_.prepare(limits_.dual_tolerance);
  if (!tableau_.is_shifted() && tableau_.objective() > limits_.cutoff) return true;
  limits_.cutoff = infinity;
  return false;
}

/// Each cost that is at a bound moves away from its breakpoint by a random amount, so that no two tie.
void Simplex::perturb_costs() {
  const ScaledLp& lp = tableau_.lp();
  double sum = 0;
  for (int j = 0; j < lp.column_count(); ++j) sum += std::abs(lp.cost(j));
  const double typical = sum > 0 ? sum / lp.column_count() : 1;
  for (int j = 0; j < lp.variable_count(); ++j) {
    const Rest rest = tableau_.rest(j);
    if (rest != Rest::at_lower && rest != Rest::at_upper) continue;
    const double share = 1 + static_cast<double>(random_()) / std::minstd_rand::max();
    const double size = std::max(perturbation * (typical + std::abs(lp.cost(j))), 10 * limits_.dual_tolerance);
    tableau_.shift_cost(j, static_cast<double>(rest) * share * size);
  }
  degenerate_pivots_ = 0;
}

bool Simplex::pivots_agree(int row, int entering) const {
  const double in_row = tableau_.scratch().row.values[entering];
  const double in_column = tableau_.scratch().column.values[row];
  const double allowed = tableau_.inverse().is_fresh() ? worst_pivot_disagreement : pivot_disagreement;
  return std::abs(in_row - in_column) <= allowed * std::abs(in_row);
}

/// Returns a claim if the method ends here.
std::optional<Claim> Simplex::pivot_dually(int row) {
  const int leaving = tableau_.basic(row);
  const bool is_above = tableau_.value(leaving) > tableau_.bounds(leaving).upper;
  const double bound = is_above ? tableau_.bounds(leaving).upper : tableau_.bounds(leaving).lower;
  tableau_.compute_row();
  const int entering = ratio_test_.run(tableau_, tableau_.value(leaving) - bound, limits_.dual_tolerance / 2);
  if (entering < 0) return Claim::infeasible;
  tableau_.compute_column(entering, true);
  if (!pivots_agree(row, entering)) {
    if (tableau_.inverse().is_fresh()) return Claim::failed;
    tableau_.forget_factors();
    return std::nullopt;
  }
  // A reduced cost that is wrong within the tolerance would make the step go backwards.
  if (tableau_.dual_violation(entering) > negligible) tableau_.shift_cost(entering, -tableau_.reduced_cost(entering));
  const bool gains = std::abs(tableau_.reduced_cost(entering)) > limits_.dual_tolerance;
  degenerate_pivots_ = gains ? 0 : degenerate_pivots_ + 1;
  tableau_.flip(ratio_test_.flips());
  tableau_.move(entering, (tableau_.value(leaving) - bound) / tableau_.scratch().column.values[row]);
  tableau_.exchange(row, entering, is_above);
  return std::nullopt;
}

/// It keeps whatever violations the values have, and the dual method sees to those afterwards. It has failed
/// once more than `patience` pivots in a row have not moved.
Claim Simplex::run_primal(int patience) {
  devex_.reset(tableau_.lp().variable_count());
  for (int idle_pivots = 0; idle_pivots <= patience;) {
    tableau_.update();
    const int entering = devex_.choose_entering(tableau_, limits_.dual_tolerance);
    budget_.spend(work_an_operation * tableau_.lp().variable_count());
    if (entering < 0) return Claim::optimal;
    const bool has_time = may_pivot();
    if (!has_time) return Claim::unfinished;
    const double direction = tableau_.reduced_cost(entering) < 0 ? 1 : -1;
    tableau_.compute_column(entering, false);
    const PrimalStep step = primal_ratio_test(tableau_, entering, direction);
    if (step.row < 0 && step.length < infinity) {
      tableau_.flip({&entering, 1});
      continue;
    }
    if (step.row >= 0) {
      tableau_.compute_multipliers(step.row);
      tableau_.compute_row();
    }
    if (step.row < 0 || !pivots_agree(step.row, entering)) {
      ray_variable_ = entering;
      if (tableau_.inverse().is_fresh()) return step.row < 0 ? Claim::unbounded : Claim::failed;
      tableau_.forget_factors();
      continue;
    }
    const Interval bounds = tableau_.bounds(tableau_.basic(step.row));
    const double distance =
        tableau_.value(tableau_.basic(step.row)) - (step.leaves_at_upper ? bounds.upper : bounds.lower);
    devex_.update(tableau_, step.row, entering);
    tableau_.move(entering, distance / tableau_.scratch().column.values[step.row]);
    tableau_.exchange(step.row, entering, step.leaves_at_upper);
    idle_pivots = step.length > tableau_.tolerance_at(0) ? 0 : idle_pivots + 1;
  }
  return Claim::failed;
}

}  // namespace conifer::simplex
