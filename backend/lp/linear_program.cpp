#include "backend/lp/linear_program.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

using Claim = Engine::Claim;
using Start = Engine::Attempt::Start;
using Pivoting = Engine::Attempt::Method;

// How far the engine may leave a row violated, or a reduced cost of the wrong sign.
constexpr double usual_simplex_tolerance = 1e-7;
constexpr double tight_simplex_tolerance = 1e-9;
/// A tiny reduced cost on a variable without a bound spoils a proof, and only these make the engine pivot on it.
constexpr double fine_cost_tolerance = 1e-11;
constexpr double finest_cost_tolerance = tolerance::noise;

/// Each is tried if the one before has failed, or has left its bound short of its point.
constexpr std::array<Engine::Attempt, 7> ladder{{
    {Start::warm, Pivoting::dual, usual_simplex_tolerance, usual_simplex_tolerance},
    {Start::warm, Pivoting::dual, tight_simplex_tolerance, tight_simplex_tolerance},
    {Start::warm, Pivoting::primal, tight_simplex_tolerance, fine_cost_tolerance},
    {Start::warm, Pivoting::primal, tight_simplex_tolerance, finest_cost_tolerance},
    {Start::slack_basis, Pivoting::dual_then_primal, usual_simplex_tolerance, usual_simplex_tolerance},
    {Start::unscaled, Pivoting::dual_then_primal, tight_simplex_tolerance, tight_simplex_tolerance},
    {Start::rescaled, Pivoting::primal, usual_simplex_tolerance, usual_simplex_tolerance},
}};
/// The native engine gets so many of those.
constexpr std::size_t native_attempts = 3;
/// It gives up an LP to GLPK for good after so many fallbacks, if they are this share of the solves.
constexpr std::int64_t tolerated_fallbacks = 10;
constexpr double tolerated_fallback_share = 0.1;
constexpr double precise_primal_tolerance = 1e-10;

// The share of its value by which an optimum's bound may fall short.
/// More than this at the first attempt means that the basis is not optimal.
constexpr double usual_shortfall = 1e-7;
/// More than this at a later one means that the scaling has hidden a cost.
constexpr double worst_shortfall = 1e-4;
constexpr double precise_shortfall = tolerance::least_gap / 4;
/// Added to the value, which may be 0.
constexpr double smallest_value = 0.01;

/// Rationals get this much work, and this share of all other work.
constexpr double free_rational_work = 3e5;
constexpr double rational_share = 0.2;

}  // namespace

LinearProgram::LinearProgram(const ConicProblem& problem, Budget& budget, LpEngine engine)
    : budget_(budget),
      data_(problem),
      is_native_(engine != LpEngine::glpk),
      engine_(is_native_ ? simplex_engine(data_, budget) : glpk_engine(data_, budget)),
      scales_(engine_->column_scales()) {
  for (int j = 0; j < column_count(); ++j) crossed_bounds_ += static_cast<int>(data_.lower[j] > data_.upper[j]);
  for (const RowHandle& row : data_.rows) crossed_bounds_ += static_cast<int>(row->lower > row->upper);
}

void LinearProgram::set_bounds(int column, double lower, double upper) {
  if (lower == data_.lower[column] && upper == data_.upper[column]) return;
  crossed_bounds_ += static_cast<int>(lower > upper) - static_cast<int>(data_.lower[column] > data_.upper[column]);
  data_.lower[column] = lower;
  data_.upper[column] = upper;
  data_.note_ends({lower, upper});
  engine_->bounds_changed(column);
}

/// They have their own rounding error, and serve only tiny costs, so they are widened by a unit and their own size.
void LinearProgram::set_implied_bounds(Point lower, Point upper) {
  data_.implied.resize(column_count());
  for (int j = 0; j < column_count(); ++j)
    data_.implied[j] = {lower[j] - 1 - std::abs(lower[j]), upper[j] + 1 + std::abs(upper[j])};
}

void LinearProgram::set_costs(Point costs) {
  invariant(std::ssize(costs) == column_count(), "an LP has one cost for each column");
  data_.cost.assign(costs.begin(), costs.end());
  engine_->costs_changed();
}

void LinearProgram::add_rows(std::span<const RowHandle> rows) {
  if (rows.empty()) return;
  const int first = row_count();
  data_.rows.insert(data_.rows.end(), rows.begin(), rows.end());
  for (const RowHandle& row : rows) {
    data_.nonzeros += row->entries.size();
    data_.note_ends({row->lower, row->upper});
  }
  engine_->rows_added(first);
}

void LinearProgram::remove_rows(std::span<const int> indices) {
  if (indices.empty()) return;
  for (const int index : indices) {
    invariant(data_.rows[index] != nullptr, "a row leaves an LP only once");
    data_.nonzeros -= data_.rows[index]->entries.size();
    data_.rows[index] = nullptr;
  }
  std::erase(data_.rows, nullptr);
  engine_->rows_removed(indices);
}

LpStatus LinearProgram::solve(double cutoff, int iteration_limit) {
  proof_.clear();
  bound_ = crossed_bounds_ > 0 ? infinity : -infinity;
  infeasibility_ = 0;
  if (crossed_bounds_ > 0) return LpStatus::infeasible;
  if (iteration_limit > 0) return attempt(ladder[0], cutoff, iteration_limit);
  for (;;) {
    const LpStatus status = solve_as_shown(cutoff);
    const bool has_changed = show_crossed(status);
    if (!has_changed) return status;
  }
}

bool LinearProgram::is_refuted_by(Point multipliers) {
  proof_.clear();
  proof_.duals.assign(multipliers.begin(), multipliers.end());
  point_.resize(column_count());
  for (int j = 0; j < column_count(); ++j) point_[j] = std::min(std::max(0.0, data_.lower[j]), data_.upper[j]);
  infeasibility_ = std::max(0.0, proof_.contradiction(point_, scales_));
  bound_ = infeasibility_ > 0 ? infinity : -infinity;
  return infeasibility_ > 0;
}

bool LinearProgram::show_crossed(LpStatus status) {
  if (status != LpStatus::optimal && status != LpStatus::unbounded) return false;
  const LpData::Shown shown = data_.show_crossed(point_, status == LpStatus::unbounded);
  for (const int j : shown.columns) engine_->bounds_changed(j);
  for (const int i : shown.rows) engine_->sides_changed(i);
  return !shown.columns.empty() || !shown.rows.empty();
}

double LinearProgram::probe(int column, Interval bounds, double cutoff, int iteration_limit) {
  const Interval old{data_.lower[column], data_.upper[column]};
  engine_->keep_state();
  set_bounds(column, bounds.lower, bounds.upper);
  solve(cutoff, iteration_limit);
  set_bounds(column, old.lower, old.upper);
  engine_->return_to_state();
  return bound_;
}

/// Nothing if no attempt has settled the LP.
std::optional<LpStatus> LinearProgram::climb(std::span<const Engine::Attempt> attempts, double cutoff) {
  for (const Engine::Attempt& how : attempts) {
    const LpStatus status = attempt(how, cutoff, 0);
    const double share = precise_ ? precise_shortfall : &how == ladder.data() ? usual_shortfall : worst_shortfall;
    if (status == LpStatus::optimal ? is_settled(share) : status != LpStatus::failed) return status;
  }
  return std::nullopt;
}

LpStatus LinearProgram::solve_as_shown(double cutoff) {
  if (!is_native_) return solve_with_glpk(cutoff);
  ++solves_;
  const std::optional<LpStatus> status = climb(std::span(ladder).first(native_attempts), cutoff);
  return status ? *status : fall_back(cutoff);
}

/// GLPK starts from the native engine's basis, and hands its own back.
LpStatus LinearProgram::fall_back(double cutoff) {
  ++fallbacks_;
  std::unique_ptr<Engine> native = std::exchange(engine_, glpk_engine(data_, budget_));
  engine_->set_basis(native->basis());
  scales_ = engine_->column_scales();
  const LpStatus status = solve_with_glpk(cutoff);
  is_native_ = fallbacks_ < tolerated_fallbacks ||
               static_cast<double>(fallbacks_) < tolerated_fallback_share * static_cast<double>(solves_);
  if (!is_native_) return status;
  native->set_basis(engine_->basis());
  engine_ = std::move(native);
  scales_ = engine_->column_scales();
  return status;
}

LpStatus LinearProgram::solve_with_glpk(double cutoff) {
  const std::optional<LpStatus> status = climb(ladder, cutoff);
  if (status) return *status;
  const LpStatus exact = solve_in_rationals(cutoff);
  return exact != LpStatus::failed ? exact : attempt(ladder[1], cutoff, 0);
}

/// Whether the bound that is proved comes within a share of the point's value.
bool LinearProgram::is_settled(double share) const {
  const double value = std::inner_product(data_.cost.begin(), data_.cost.end(), point_.begin(), data_.offset);
  if (!precise_) return value - bound_ <= share * (std::abs(value) + smallest_value);
  return value - bound_ <= share * (std::abs(value) + 1) && is_accurate(data_, point_);
}

LpStatus LinearProgram::attempt(Engine::Attempt how, double cutoff, int iteration_limit) {
  if (precise_ && how.start == Start::warm) how.primal_tolerance = precise_primal_tolerance;
  const Claim claim = engine_->solve(how, cutoff, iteration_limit);
  const LpStatus status = check(claim, cutoff);
  if (status != LpStatus::failed || claim != Claim::cut_off || iteration_limit > 0) return status;
  // Rounding has kept the bound just short of the cutoff.
  return check(engine_->solve({Start::warm, how.method, how.primal_tolerance, how.dual_tolerance}, infinity, 0),
               cutoff);
}

LpStatus LinearProgram::check(Claim claim, double cutoff) {
  bound_ = -infinity;
  if (claim == Claim::failed) return LpStatus::failed;
  if (claim == Claim::unbounded) {
    point_ = engine_->ray();
    const bool is_proved = proves_ray(data_, scales_, point_);
    return is_proved ? LpStatus::unbounded : LpStatus::failed;
  }
  engine_->read_point(point_, precise_ && claim == Claim::optimal);
  if (claim == Claim::infeasible) {
    const bool is_proved = prove_infeasible();
    return is_proved ? LpStatus::infeasible : LpStatus::failed;
  }
  for (const bool refined : {false, true}) {
    engine_->read_duals(proof_.duals, refined);
    bound_ = proof_.bound(point_, scales_);
    if (bound_ > -infinity && (claim != Claim::optimal || is_settled(precise_ ? precise_shortfall : usual_shortfall)))
      break;
  }
  if (bound_ >= cutoff && cutoff < infinity) return LpStatus::cut_off;
  if (claim == Claim::unfinished) return LpStatus::unfinished;
  const bool is_finite = bound_ > -infinity && largest_magnitude(point_) < infinity;
  return claim == Claim::optimal && is_finite ? LpStatus::optimal : LpStatus::failed;
}

/// The engine's multipliers are a row of its tableau, which may be the proof with either sign.
bool LinearProgram::prove_infeasible() {
  const std::vector<double> multipliers = engine_->infeasibility_multipliers();
  for (const double sign : {1, -1}) {
    if (multipliers.empty()) break;
    std::ranges::transform(multipliers, proof_.duals.begin(), [&](double value) { return sign * value; });
    infeasibility_ = std::max(0.0, proof_.contradiction(point_, scales_));
    if (infeasibility_ == 0) continue;
    bound_ = infinity;
    return true;
  }
  return false;
}

LpStatus LinearProgram::solve_in_rationals(double cutoff) {
  const double before = budget_.work();
  const double allowed = free_rational_work + rational_share * before - rational_work_;
  ExactSolution exact = solve_exactly(data_, engine_->basis(), allowed, budget_);
  rational_work_ += budget_.work() - before;
  proof_.clear();
  bound_ = exact.claim == Claim::infeasible ? infinity : -infinity;
  if (exact.claim == Claim::infeasible) return LpStatus::infeasible;
  if (exact.claim == Claim::failed) return LpStatus::failed;
  point_ = std::move(exact.point);
  if (exact.claim == Claim::unbounded) return LpStatus::unbounded;
  engine_->set_basis(exact.basis);
  proof_.duals = std::move(exact.duals);
  bound_ = proof_.bound(point_, scales_);
  return bound_ == -infinity ? LpStatus::failed : bound_ >= cutoff ? LpStatus::cut_off : LpStatus::optimal;
}

}  // namespace conifer
