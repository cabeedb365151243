// Running GLPK's simplex method, and checking what it claims.

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <numeric>
#include <utility>

#include "backend/lp/glpk_problem.hpp"
#include "backend/lp/linear_program.hpp"
#include "backend/tolerances.hpp"

namespace conifer {
namespace {

/// The simplex method runs in slices of this many pivots, between which an interrupt is noticed.
constexpr int pivots_per_slice = 2000;
/// After an earlier optimum, so many pivots without progress mean that the dual method has stalled.
constexpr int pivots_per_warm_slice = 250;
/// A reduced cost that points to a missing bound is taken for zero below this share of the terms that make it up.
constexpr double dual_noise = 1e-7;
/// A bound beyond this would magnify the rounding error of a reduced cost.
constexpr double far_bound = 1e3;

}  // namespace

struct LinearProgram::Attempt {
  enum class Start { warm, slack_basis, reload_scaled, reload_unscaled };
  Start start;
  int method;
  double tolerance;
};

LpStatus LinearProgram::solve(double cutoff, int iteration_limit) {
  using enum Attempt::Start;
  static constexpr std::array<Attempt, 6> ladder{{{warm, GLP_DUAL, 1e-7},
                                                  {warm, GLP_DUAL, 1e-9},
                                                  {warm, GLP_PRIMAL, 1e-9},
                                                  {slack_basis, GLP_DUALP, 1e-7},
                                                  {reload_unscaled, GLP_DUALP, 1e-9},
                                                  {reload_scaled, GLP_PRIMAL, 1e-7}}};
  duals_.assign(row_count(), 0);
  reduced_costs_.assign(column_count(), 0);
  bound_ = crossed_bounds_ > 0 ? infinity : -infinity;
  infeasibility_ = 0;
  if (crossed_bounds_ > 0) return LpStatus::infeasible;
  for (const Attempt& how : ladder) {
    LpStatus status = LpStatus::failed;
    try {
      status = attempt(how, cutoff, iteration_limit);
    } catch (const GlpkFault&) {
      glpk_.reset();
    }
    if (status == LpStatus::optimal && how.start < reload_scaled && iteration_limit == 0) {
      // A bound short of the point's value means that the basis is not optimal. If it stays far short, the scaling has
      // hidden a cost.
      const double value = std::inner_product(cost_.begin(), cost_.end(), point_.begin(), offset_);
      const double strictness = &how == ladder.data() ? 1 : 1e-3;
      if (strictness * (value - bound_) > tolerance::absolute_gap / 4 + 1e-7 * std::abs(value)) continue;
    }
    if (status != LpStatus::failed || iteration_limit > 0) return status;
    bound_ = -infinity;
  }
  return LpStatus::failed;
}

LpStatus LinearProgram::attempt(const Attempt& how, double cutoff, int iteration_limit) {
  if (!loaded() || how.start >= Attempt::Start::reload_scaled) load(how.start != Attempt::Start::reload_unscaled);
  if (how.start == Attempt::Start::slack_basis) glp_std_basis(glpk_->get());
  indices_.resize(column_count() + row_count() + 1);
  values_.resize(indices_.size());
  int code = run_simplex(how, cutoff, iteration_limit);
  const bool no_dual_solution = code == 0 && glp_get_dual_stat(glpk_->get()) == GLP_NOFEAS;
  if (no_dual_solution && glp_get_status(glpk_->get()) != GLP_UNBND)
    code = run_simplex({how.start, GLP_PRIMAL, how.tolerance}, cutoff, iteration_limit);
  LpStatus status = read_result(code, cutoff);
  if (status == LpStatus::failed && (code == GLP_EOBJUL || (code == 0 && glp_get_status(glpk_->get()) == GLP_NOFEAS))) {
    // Rounding kept the bound just short of the cutoff, or the primal method found infeasibility without a proof.
    // Without costs every basis is dual feasible, so the dual method gives one.
    const bool for_proof = code == 0;
    for (int j = 0; for_proof && j < column_count(); ++j) glp_set_obj_coef(glpk_->get(), j + 1, 0);
    code = run_simplex({how.start, GLP_DUAL, how.tolerance}, infinity, iteration_limit);
    if (!for_proof || glp_get_status(glpk_->get()) == GLP_NOFEAS) status = read_result(code, cutoff);
    for (int j = 0; for_proof && j < column_count(); ++j) glp_set_obj_coef(glpk_->get(), j + 1, cost_[j]);
  }
  return status;
}

int LinearProgram::run_simplex(const Attempt& how, double cutoff, int iteration_limit) {
  glp_prob* lp = glpk_->get();
  glp_smcp parameters;
  glp_init_smcp(&parameters);
  parameters.msg_lev = GLP_MSG_OFF;
  parameters.meth = how.method;
  if (how.start == Attempt::Start::warm && how.method == GLP_DUAL) parameters.r_test = GLP_RT_FLIP;
  parameters.tol_dj = how.tolerance;
  parameters.tol_bnd = precise_ && how.start == Attempt::Start::warm ? 1e-10 : how.tolerance;
  if (cutoff < infinity) parameters.obj_ul = cutoff - offset_;
  // Past this many pivots the method is taken to be cycling.
  const std::int64_t most = iteration_limit > 0 ? iteration_limit : 20LL * (row_count() + column_count()) + 2000;
  double last_value = glp_get_obj_val(lp);
  for (std::int64_t done = 0;; done += parameters.it_lim) {
    if (budget_.exhausted()) return GLP_ETMLIM;
    if (done >= most) return iteration_limit > 0 ? GLP_EITLIM : GLP_EFAIL;
    parameters.it_lim = static_cast<int>(std::min<std::int64_t>(
        is_warm_ && parameters.meth == GLP_DUAL ? pivots_per_warm_slice + done : pivots_per_slice, most - done));
    parameters.tm_lim = static_cast<int>(std::clamp(1000 * budget_.remaining() + 1, 1.0, double{INT_MAX}));
    int code = 0;

    GlpkProblem::guard([&] {
      glp_set_it_cnt(lp, 0);
      code = glp_simplex(lp, &parameters);
    });
    // GLPK passes over all rows and columns at each pivot, and a call costs about eight pivots.
    budget_.spend((8 + glp_get_it_cnt(lp)) *
                  (1 + 0.025 * (row_count() + column_count()) + 0.005 * static_cast<double>(nonzeros_)));
    is_warm_ = is_warm_ || code == 0;
    if (code != GLP_EITLIM) return code;
    const double value = glp_get_obj_val(lp);
    if (is_warm_ && done > 0 && value - last_value <= 1e-8 * std::abs(value)) parameters.meth = GLP_PRIMAL;
    last_value = value;
  }
}

LpStatus LinearProgram::read_result(int code, double cutoff) {
  glp_prob* lp = glpk_->get();
  const int status = glp_get_status(lp);
  if (code == 0 && status == GLP_NOFEAS) return read_infeasibility_proof() ? LpStatus::infeasible : LpStatus::failed;
  if (code == 0 && status == GLP_UNBND) return read_ray() ? LpStatus::unbounded : LpStatus::failed;
  const bool limited = code == GLP_EITLIM || code == GLP_ETMLIM;
  if (!limited && code != GLP_EOBJUL && (code != 0 || status != GLP_OPT)) return LpStatus::failed;
  read_duals();
  if (bound_ >= cutoff && cutoff < infinity) return LpStatus::cut_off;
  if (limited) return LpStatus::unfinished;
  if (code != 0 || bound_ == -infinity) return LpStatus::failed;
  point_.resize(column_count());
  for (int j = 0; j < column_count(); ++j) point_[j] = glp_get_col_prim(lp, j + 1);
  return std::all_of(point_.begin(), point_.end(), [](double x) { return std::isfinite(x); }) ? LpStatus::optimal
                                                                                              : LpStatus::failed;
}

void LinearProgram::read_duals() {
  for (int i = 0; i < row_count(); ++i) duals_[i] = glp_get_row_dual(glpk_->get(), i + 1);
  bound_ = proven_bound(true);
}

/// Zeroes the multipliers that are at the level of rounding error. Returns whether there were any.
bool LinearProgram::drop_negligible_duals() {
  std::vector<double> weights(row_count());
  for (int i = 0; i < row_count(); ++i) {
    for (const Entry& entry : duals_[i] != 0 ? Entries(rows_[i]->entries) : Entries()) {
      weights[i] = std::max(weights[i], std::abs(duals_[i] * entry.value) * column_scales_[entry.index]);
    }
  }
  const double noise = 1e-11 * largest_magnitude(weights);
  bool dropped = false;
  for (int i = 0; i < row_count(); ++i) {
    if (weights[i] <= noise) dropped = std::exchange(duals_[i], 0) != 0 || dropped;
  }
  return dropped;
}

/// The better of the bounds with and without the negligible multipliers. Each counts in full or not at all: under a big
/// M, one that seems negligible for one column is not for another.
double LinearProgram::proven_bound(bool with_costs) {
  const double whole = lagrangian_bound(with_costs);
  bool rests_far = false;
  for (int j = 0; j < column_count() && !rests_far; ++j)
    rests_far = reduced_costs_[j] != 0 && std::abs(reduced_costs_[j] > 0 ? lower_[j] : upper_[j]) > far_bound;
  if (!rests_far) return whole;
  std::vector<double> all = duals_;
  if (!drop_negligible_duals()) return whole;
  if (const double clean = lagrangian_bound(with_costs); clean >= whole) return clean;
  duals_ = std::move(all);
  return lagrangian_bound(with_costs);
}

/// For any multipliers y, c·x = y·Ax + (c - A'y)·x, and each term is bounded by the side that its sign selects. With
/// no costs, a positive bound proves infeasibility; its rounding error is subtracted.
double LinearProgram::lagrangian_bound(bool with_costs) {
  double bound = with_costs ? offset_ : 0;
  double size = 0;
  for (int i = 0; i < row_count(); ++i) {
    if (duals_[i] != 0 && std::isinf(duals_[i] > 0 ? rows_[i]->lower : rows_[i]->upper)) duals_[i] = 0;
  }
  magnitudes_.resize(column_count());
  for (int j = 0; j < column_count(); ++j) {
    reduced_costs_[j] = with_costs ? cost_[j] : 0;
    magnitudes_[j] = std::abs(reduced_costs_[j]);
  }
  for (int i = 0; i < row_count(); ++i) {
    const double dual = duals_[i];
    if (dual == 0) continue;
    const LpRow& row = *rows_[i];
    const double side = dual > 0 ? row.lower : row.upper;

    bound += dual * side;
    size += std::abs(dual * side);
    for (const Entry& entry : row.entries) {
      reduced_costs_[entry.index] -= dual * entry.value;
      magnitudes_[entry.index] += std::abs(dual * entry.value);
    }
  }
  for (int j = 0; j < column_count(); ++j) {
    double& cost = reduced_costs_[j];
    if (cost == 0) continue;
    double side = cost > 0 ? lower_[j] : upper_[j];
    const double noise = std::isinf(side) ? dual_noise : 1e-12;
    if (std::abs(cost) <= noise * magnitudes_[j]) {
      // The column counts at its own value, not at a far bound that would magnify the noise.
      side = std::abs(side) > far_bound ? glp_get_col_prim(glpk_->get(), j + 1) : side;
      bound += std::exchange(cost, 0) * side;
      continue;
    }
    bound += cost * side;
    size += std::abs(cost * side);
  }
  if (!with_costs) bound -= 1e-12 * size;
  return std::isnan(bound) || bound == infinity ? -infinity : bound;
}

bool LinearProgram::read_infeasibility_proof() {
  glp_prob* lp = glpk_->get();
  const int m = row_count();
  const int culprit = glp_get_unbnd_ray(lp);
  if (culprit == 0) return false;
  std::fill(duals_.begin(), duals_.end(), 0);
  if (culprit <= m) duals_[culprit - 1] = -1;
  if (glp_bf_exists(lp) != 0 &&
      (culprit <= m ? glp_get_row_stat(lp, culprit) : glp_get_col_stat(lp, culprit - m)) == GLP_BS) {
    GlpkProblem::guard([&] {
      const int size = glp_eval_tab_row(lp, culprit, indices_.data(), values_.data());
      for (int k = 1; k <= size; ++k) {
        if (indices_[k] <= m) duals_[indices_[k] - 1] = values_[k];
      }
    });
  }
  // The tableau row proves it with one sign or the other.
  const std::vector<double> multipliers = duals_;
  if ((infeasibility_ = proven_bound(false)) <= 0) {
    std::transform(multipliers.begin(), multipliers.end(), duals_.begin(), std::negate());
    if ((infeasibility_ = proven_bound(false)) <= 0) return false;
  }
  bound_ = infinity;
  return true;
}

bool LinearProgram::read_ray() {
  glp_prob* lp = glpk_->get();
  const int m = row_count();
  const int entering = glp_get_unbnd_ray(lp);
  if (entering == 0 || (entering <= m ? glp_get_row_stat(lp, entering) : glp_get_col_stat(lp, entering - m)) == GLP_BS)
    return false;
  point_.assign(column_count(), 0);
  if (entering > m) point_[entering - m - 1] = 1;
  if (m > 0 && glp_bf_exists(lp) != 0) {
    GlpkProblem::guard([&] {
      const int size = glp_eval_tab_col(lp, entering, indices_.data(), values_.data());
      for (int k = 1; k <= size; ++k) {
        if (indices_[k] > m) point_[indices_[k] - m - 1] = values_[k];
      }
    });
  }
  const double slope = std::inner_product(cost_.begin(), cost_.end(), point_.begin(), 0.0);
  double largest = 0;
  for (int j = 0; j < column_count(); ++j) largest = std::max(largest, std::abs(point_[j]) / column_scales_[j]);
  for (int j = 0; j < column_count(); ++j) {
    double& step = point_[j];
    step = std::abs(step) / column_scales_[j] < 1e-13 * largest ? 0 : std::copysign(1 / largest, -slope) * step;
    if (std::isfinite(step > 0 ? upper_[j] : lower_[j])) step = 0;
  }
  const auto stays_inside = [&](const RowHandle& row) {
    double change = 0;
    double size = 0;
    for (const Entry& entry : row->entries) {
      change += entry.value * point_[entry.index];
      size += std::abs(entry.value * point_[entry.index]);
    }
    return std::abs(change) <= tolerance::rounding * size || std::isinf(change > 0 ? row->upper : row->lower);
  };
  return std::inner_product(cost_.begin(), cost_.end(), point_.begin(), 0.0) < 0 &&
         std::all_of(rows_.begin(), rows_.end(), stays_inside);
}

}  // namespace conifer
