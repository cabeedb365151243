#include "backend/outer/outer_approximation.hpp"

#include <algorithm>

#include <cmath>
#include <unordered_map>

#include "backend/search/known_solution.hpp"

namespace conifer {
namespace {

/// A cut that has been slack for this many solves is removed.

#define TUNE(n, v)                                           \
  ([] {                                                      \
    static const double t = getenv(n) ? atof(getenv(n)) : v; \
    return t;                                                \
  }())
const int oldest_cut = TUNE("AGE", 3);
const int pivots_per_probe = TUNE("PROBEIT", 30);
/// The slopes of a bracket differ from the optimal one by this share.
constexpr double bracket_spread = 0.02;

}  // namespace

/// A basis with the cuts that are tight in it.
struct OuterApproximation::Snapshot final : WarmStart {
  LinearProgram::Basis basis;
  std::vector<RowHandle> cuts;

  [[nodiscard]] std::size_t bytes() const override {
    constexpr std::size_t share_of_a_cut = 48;
    return basis.size() + cuts.size() * (sizeof(RowHandle) + share_of_a_cut);
  }
};

OuterApproximation::OuterApproximation(const ConicProblem& problem, const Setup& setup, const Budget& budget)
    : setup_(setup),
      lifting_(problem, setup.lift, setup.polyhedron, setup.pieces.has(Piece::polymatroid)),
      lp_(lifting_.problem(), budget),
      cones_(problem, lifting_, lp_, setup.pieces),
      pool_(setup.pieces),
      fixed_rows_(lp_.row_count()) {
  if (!setup.known_solution.empty()) known_solution_ = lifting_.extend(setup.known_solution);
}

void OuterApproximation::add_certificate(Point member_duals, double allowance) {
  add_new_cuts(cones_.dual_cuts(member_duals, allowance, 0));
}

void OuterApproximation::add_bracket(Point member_duals, double allowance) {
  add_new_cuts(cones_.dual_cuts(member_duals, allowance, bracket_spread));
}

void OuterApproximation::add_initial_cuts() { add_new_cuts(cones_.initial_cuts(setup_.polyhedron)); }

bool OuterApproximation::add_new_cuts(std::span<const RowHandle> cuts) {
  for (const RowHandle& cut : cuts) KnownSolution::check_cut(known_solution_, cut->entries, cut->lower);
  add_cuts(cuts);
  return !cuts.empty();
}

void OuterApproximation::add_cuts(std::span<const RowHandle> cuts) {
  lp_.add_rows(cuts);
  ages_.resize(ages_.size() + cuts.size(), 0);
}

void OuterApproximation::remove_cuts(std::span<const int> rows) {
  lp_.remove_rows(rows);
  for (const int row : rows) ages_[row - fixed_rows_] = -1;
  std::erase(ages_, -1);
}

Relaxation::Outcome OuterApproximation::solve(double cutoff) {
  // An epigraph is in no row until it is cut, so only the cuts tell its scale.
  if (!std::exchange(is_scaled_, true) && lp_.row_count() > fixed_rows_) lp_.rescale();
  status_ = lp_.solve(cutoff);
  switch (status_) {
    case LpStatus::optimal: age_cuts(); return Outcome::solved;
    case LpStatus::cut_off:
    case LpStatus::infeasible: return Outcome::closed;
    case LpStatus::unbounded: return Outcome::unbounded;
    default: return Outcome::unknown;
  }
}

void OuterApproximation::age_cuts() {
  if (setup_.keeps_cuts) return;
  for (std::size_t k = 0; k < ages_.size(); ++k) ages_[k] = lp_.row_duals()[fixed_rows_ + k] != 0 ? 0 : ages_[k] + 1;
}

void OuterApproximation::remove_old_cuts() {
  const LinearProgram::Basis basis = lp_.basis();
  std::vector<int> old;
  for (int row = fixed_rows_; row < lp_.row_count(); ++row) {
    if (ages_[row - fixed_rows_] > oldest_cut && LinearProgram::is_basic(basis[lp_.column_count() + row]))
      old.push_back(row);
  }
  remove_cuts(old);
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
    const CutContext context{lp_, lifted.integer, lower, upper, request->implications, fixed_rows_, request->at_root};
    if (request->generates) pool_.separate(context);
    pooled = pool_.select(context);
    for (const RowHandle& cut : pooled)
      KnownSolution::check_cut(request->checks ? known_solution_ : Point(), cut->entries, cut->lower);
  }
  const std::vector<RowHandle> cuts = cones_.point_cuts(Effort::cheap, tangents);
  if (cuts.empty() && pooled.empty()) return false;
  remove_old_cuts();
  add_new_cuts(cuts);
  add_cuts(pooled);
  return true;
}

std::unique_ptr<LinearProgram> OuterApproximation::copy_of_lp() const {
  auto copy = std::make_unique<LinearProgram>(lifting_.problem(), lp_.budget());
  std::vector<RowHandle> cuts;
  for (int row = fixed_rows_; row < lp_.row_count(); ++row) cuts.push_back(lp_.row(row));
  copy->add_rows(cuts);
  copy->rescale();
  for (int j = 0; j < lp_.column_count(); ++j) copy->set_bounds(j, lp_.lower()[j], lp_.upper()[j]);
  copy->set_basis(lp_.basis());
  return copy;
}

void OuterApproximation::hand_over_cuts(ConicProblem& problem) const {
  for (int row = fixed_rows_; row < lp_.row_count(); ++row) {
    const LpRow& cut = *lp_.row(row);
    if (ages_[row - fixed_rows_] == 0 && pool_.contains(cut) && cut.entries.back().index < problem.variable_count())
      problem.add_row(cut.entries, cut.lower, cut.upper);
  }
}

double OuterApproximation::probe(int column, double lower, double upper, double cutoff) {
  const LinearProgram::Basis basis = lp_.basis();
  const double old_lower = lp_.lower()[column];
  const double old_upper = lp_.upper()[column];
  lp_.set_bounds(column, lower, upper);

  lp_.solve(cutoff, pivots_per_probe);
  lp_.set_bounds(column, old_lower, old_upper);
  lp_.set_basis(basis);
  return lp_.bound();
}

std::shared_ptr<const Relaxation::WarmStart> OuterApproximation::save() {
  auto snapshot = std::make_shared<Snapshot>();
  const LinearProgram::Basis basis = lp_.basis();
  snapshot->basis.assign(basis.begin(), basis.begin() + lp_.column_count() + fixed_rows_);
  for (int row = fixed_rows_; row < lp_.row_count(); ++row) {
    const std::uint8_t status = basis[lp_.column_count() + row];
    if (LinearProgram::is_basic(status)) continue;
    snapshot->cuts.push_back(lp_.row(row));
    snapshot->basis.push_back(status);
  }
  return snapshot;
}

void OuterApproximation::restore(const WarmStart& start) {
  const auto& snapshot = static_cast<const Snapshot&>(start);
  const std::size_t first_cut = snapshot.basis.size() - snapshot.cuts.size();
  std::unordered_map<const LpRow*, std::uint8_t> wanted;
  for (std::size_t k = 0; k < snapshot.cuts.size(); ++k)
    wanted.emplace(snapshot.cuts[k].get(), snapshot.basis[first_cut + k]);

  LinearProgram::Basis basis(snapshot.basis.begin(), snapshot.basis.begin() + static_cast<std::ptrdiff_t>(first_cut));
  std::vector<int> old;
  for (int row = fixed_rows_; row < lp_.row_count(); ++row) {
    if (const auto tight = wanted.extract(lp_.row(row).get())) {
      basis.push_back(tight.mapped());
    } else if (ages_[row - fixed_rows_] > oldest_cut) {
      old.push_back(row);
    } else {
      basis.push_back(LinearProgram::basic_status());
    }
  }
  remove_cuts(old);
  std::vector<RowHandle> missing;
  for (const RowHandle& cut : snapshot.cuts) {
    if (const auto tight = wanted.find(cut.get()); tight != wanted.end()) {
      missing.push_back(cut);
      basis.push_back(tight->second);
    }
  }
  add_cuts(missing);
  lp_.set_basis(basis);
}

}  // namespace conifer
