#include "backend/relaxation/outer/outer_approximation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "backend/core/known_solution.hpp"
#include "backend/core/tolerances.hpp"
#include "backend/interior/cold_start.hpp"

namespace conifer {
namespace {

constexpr int pivots_per_probe = 30;
/// The slopes of a bracket differ from the optimal one by this share.
constexpr double bracket_spread = 0.02;

}  // namespace

OuterApproximation::OuterApproximation(const ConicProblem& problem, const Setup& setup, Budget& budget)
    : setup_(setup),
      lifting_(problem, setup.lift, setup.polyhedron_accuracy, setup.pieces.has(Piece::polymatroid)),
      lp_(lifting_.problem(), budget, setup.lp),
      cones_(problem, lifting_, lp_, setup.pieces),
      pool_(setup.pieces),
      rows_(lp_, setup.keeps_cuts, setup.pieces.has(Piece::lazy_rows) && problem.integer_count() > 0) {
  if (!setup.known_solution.empty()) known_solution_ = lifting_.extend(setup.known_solution);
}

void OuterApproximation::add_certificate(Point member_duals, double allowance) {
  add_new_cuts(cones_.dual_cuts(member_duals, allowance, 0));
}

void OuterApproximation::add_bracket(Point member_duals, double allowance) {
  add_new_cuts(cones_.dual_cuts(member_duals, allowance, bracket_spread));
}

void OuterApproximation::add_initial_cuts() {
  add_new_cuts(cones_.initial_cuts(setup_.polyhedron_accuracy.has_value()));
}

bool OuterApproximation::add_new_cuts(std::span<const RowHandle> cuts) {
  for (const RowHandle& cut : cuts) KnownSolution::check_cut(known_solution_, cut->entries, cut->lower);
  rows_.add(cuts);
  return !cuts.empty();
}

Relaxation::Outcome OuterApproximation::solve(double cutoff) {
  // An epigraph is in no row until it is cut, so only the cuts tell its scale.
  if (!is_scaled_ && lp_.row_count() > rows_.fixed()) lp_.rescale();
  const bool is_first = !std::exchange(is_scaled_, true);
  if (is_first) solve_from_cold(lp_, cutoff, 0, 1, {});
  // The model's absent rows come back where the point violates them, and all of them do to stop a ray.
  for (bool has_grown = true; has_grown;) {
    status_ = lp_.solve(cutoff);
    if (status_ != LpStatus::optimal && status_ != LpStatus::unbounded) break;
    has_grown = rows_.recall(status_ == LpStatus::optimal ? lp_.point() : Point());
  }
  switch (status_) {
    case LpStatus::optimal: rows_.grow_older(); return Outcome::solved;
    case LpStatus::cut_off:
    case LpStatus::infeasible: return Outcome::closed;
    case LpStatus::unbounded: return Outcome::unbounded;
    default: return Outcome::unknown;
  }
}

bool OuterApproximation::refine(Effort effort) {
  if (status_ == LpStatus::unbounded) return add_new_cuts(cones_.ray_cuts());
  return effort == Effort::cheap ? separate(nullptr, true) : add_new_cuts(cones_.point_cuts(effort, true));
}

bool OuterApproximation::separate(const CutRequest* request, bool tangents) {
  const ConicProblem& lifted = lifting_.problem();
  std::vector<RowHandle> pooled;
  if (request != nullptr) {
    std::vector<double> lower = lifted.lower;
    std::vector<double> upper = lifted.upper;
    std::ranges::copy(request->lower, lower.begin());
    std::ranges::copy(request->upper, upper.begin());
    // A cut that is derived through a far bound has lost its digits.
    for (std::size_t j = 0; j < lower.size(); ++j) {
      if (lower[j] < -tolerance::far_bound) lower[j] = -infinity;
      if (upper[j] > tolerance::far_bound) upper[j] = infinity;
    }
    lp_.set_implied_bounds(lower, upper);
    const CutContext context{lp_,
                             lifted,
                             lifted.integer,
                             lower,
                             upper,
                             request->implications,
                             rows_.model_size(),
                             request->at_root,
                             request->is_deep};
    if (request->generates) pool_.separate(context);
    pooled = pool_.select(context);
    for (const RowHandle& cut : pooled)
      KnownSolution::check_cut(request->checks ? known_solution_ : Point(), cut->entries, cut->lower);
  }
  const std::vector<RowHandle> cuts = cones_.point_cuts(Effort::cheap, tangents);
  if (cuts.empty() && pooled.empty()) return false;
  rows_.remove_old();
  add_new_cuts(cuts);
  rows_.add(pooled);
  return true;
}

std::unique_ptr<LinearProgram> OuterApproximation::copy_of_lp() const {
  ConicProblem columns = lifting_.problem();
  columns.rows = {};
  auto copy = std::make_unique<LinearProgram>(columns, lp_.budget(), setup_.lp);
  std::vector<RowHandle> rows;
  for (int row = 0; row < lp_.row_count(); ++row) rows.push_back(lp_.row(row));
  copy->add_rows(rows);
  copy->add_rows(rows_.absent_model_rows());
  copy->rescale();
  for (int j = 0; j < lp_.column_count(); ++j) copy->set_bounds(j, lp_.lower()[j], lp_.upper()[j]);
  Basis basis = lp_.basis();
  basis.resize(copy->column_count() + copy->row_count(), BasisStatus::basic);
  copy->set_basis(basis);
  return copy;
}

void OuterApproximation::hand_over_cuts(ConicProblem& problem) const {
  for (int row = rows_.fixed(); row < lp_.row_count(); ++row) {
    const LpRow& cut = *lp_.row(row);
    if (rows_.is_binding(row) && pool_.contains(cut) && cut.entries.back().index < problem.variable_count())
      problem.add_row(cut.entries, cut.lower, cut.upper);
  }
}

std::vector<LpRow> OuterApproximation::lasting_cuts(int own_columns) const {
  std::vector<LpRow> cuts;
  for (int row = rows_.fixed(); row < lp_.row_count(); ++row) {
    const LpRow& cut = *lp_.row(row);
    if (rows_.is_cut(row) && !cut.entries.empty() && cut.entries.back().index < own_columns && cut.upper == infinity)
      cuts.push_back(cut);
  }
  return cuts;
}

void OuterApproximation::adopt_cuts(std::span<const LpRow> cuts, bool at_once) {
  std::vector<RowHandle> rows;
  for (const LpRow& cut : cuts) rows.push_back(pool_.adopt(cut, lp_));
  if (at_once) rows_.add(rows);
}

double OuterApproximation::probe(int column, double lower, double upper, double cutoff) {
  return lp_.probe(column, {lower, upper}, cutoff, pivots_per_probe);
}

}  // namespace conifer
