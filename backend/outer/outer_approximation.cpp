#include "backend/outer/outer_approximation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "backend/cones/cone_cuts.hpp"
#include "backend/search/known_solution.hpp"
#include "backend/tolerances.hpp"

namespace conifer {
namespace {

/// A cut that has been slack for this many solves is removed.
constexpr int oldest_cut = 3;
/// The simplex method ignores violations below 1e-7, so a cut is scaled until it is violated by this much.
constexpr double felt_violation = 2e-6;
constexpr double most_emphasis = 1e5;
/// A cheap round takes only cuts that are violated by this much.
constexpr double clear_violation = 1e-6;
constexpr int pivots_per_probe = 30;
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
    : problem_(problem),
      setup_(setup),
      lifting_(problem, setup.lift, setup.polyhedron),
      lp_(lifting_.problem(), budget),
      fixed_rows_(lp_.row_count()) {
  if (!setup.known_solution.empty()) known_solution_ = lifting_.extend(setup.known_solution);
}

double OuterApproximation::size_of(Entries entries) const {
  double largest = 0;
  for (const Entry& entry : entries)
    largest = std::isfinite(entry.value) ? std::max(largest, std::abs(entry.value) * lp_.column_scale(entry.index))
                                         : infinity;
  return largest;
}

int OuterApproximation::chord_variable(const Cone& cone) const {
  const ConicProblem& lifted = lifting_.problem();
  if (cone.kind != ConeKind::rotated || cone.size != 3 || !lifted.members[cone.first + 1].empty() ||
      !(lifted.member_constant[cone.first + 1] > 0))
    return -1;
  const Entries base = lifted.members[cone.first + 2];
  return base.size() == 1 && lifted.integer[base[0].index] ? base[0].index : -1;
}

/// At integers, y lies outside the open interval between two neighbours p and q, so y^2 >= (p + q) y - p q.
std::optional<LpRow> OuterApproximation::make_chord(const Cone& cone, double value) const {
  const ConicProblem& lifted = lifting_.problem();
  const Entry term = lifted.members[cone.first + 2][0];
  const double p =
      term.value * std::min(std::floor(value), lifted.upper[term.index] - 1) + lifted.member_constant[cone.first + 2];
  const double q = p + term.value;
  const double v = lifted.member_constant[cone.first + 1];
  return make_cut(cone, std::array{1.0, p * q / (2 * v * v), -(p + q) / (2 * v)});
}

void OuterApproximation::add_certificate(Point member_duals, double allowance) {
  add_dual_cuts(member_duals, allowance, 0);
}

void OuterApproximation::add_bracket(Point member_duals, double allowance) {
  add_dual_cuts(member_duals, allowance, bracket_spread);
}

void OuterApproximation::add_dual_cuts(Point member_duals, double allowance, double spread) {
  const double share = allowance / static_cast<double>(lifting_.problem().cones.size() + 1);
  std::vector<RowHandle> cuts;
  const auto keep = [&](const Cone& piece, Point ray) {
    auto cut = make_cut(piece, ray);
    // A cut with next to no weight in the proof comes from a cone that is slack.
    if (!cut || size_of(cut->entries) < 1e-2 * share) return;
    cut->emphasis = std::clamp(1e-7 * size_of(cut->entries) / share, 1.0, 1e3);
    cuts.push_back(std::make_shared<LpRow>(std::move(*cut)));
  };
  for (int c = 0; c < std::ssize(problem_.cones); ++c) {
    lifting_.distribute(c, member_duals.subspan(problem_.cones[c].first, problem_.cones[c].size),
                        [&](const Cone& piece, Point dual) {
                          cuts_for(piece.kind).decompose(piece, dual, [&](Point ray) {
                            if (spread == 0 || piece.kind != ConeKind::rotated || piece.size != 3)
                              return keep(piece, ray);
                            for (const double f : {1 - spread, 1 + spread})
                              keep(piece, std::array{ray[0], f * f * ray[1], f * ray[2]});
                          });
                        });
  }
  add_cuts(cuts);
}

std::optional<LpRow> OuterApproximation::make_cut(const Cone& cone, Point dual) const {
  const ConicProblem& lifted = lifting_.problem();
  Affine body;
  for (int k = 0; k < cone.size; ++k) {
    if (dual[k] != 0) body.add(lifted.members[cone.first + k], lifted.member_constant[cone.first + k], dual[k]);
  }
  normalize(body.terms);
  const double largest = size_of(body.terms);
  if (std::isinf(largest)) return std::nullopt;
  // A tiny coefficient upsets the simplex method. It goes if a bound can pay for it.
  std::erase_if(body.terms, [&](const Entry& entry) {
    const double most = entry.value * (entry.value > 0 ? lifted.upper : lifted.lower)[entry.index];
    if (std::abs(entry.value) * lp_.column_scale(entry.index) > 1e-10 * largest || std::abs(most) > 1e-9 * largest)
      return false;
    body.constant += most;
    return true;
  });
  if (!std::isfinite(body.constant) || (body.terms.empty() && body.constant >= 0)) return std::nullopt;
  return LpRow{std::move(body.terms), -body.constant, infinity};
}

void OuterApproximation::add_initial_cuts() {
  const ConicProblem& lifted = lifting_.problem();
  std::vector<RowHandle> cuts;
  for (std::size_t c = 0; c < lifted.cones.size(); ++c) {
    const Cone& cone = lifted.cones[c];
    const int siblings = lifting_.siblings(static_cast<int>(c));
    if (siblings == 0 || (setup_.polyhedron && (cone.kind == ConeKind::second_order || cone.kind == ConeKind::rotated)))
      continue;
    if (const int j = chord_variable(cone); j >= 0 && lifted.upper[j] - lifted.lower[j] == 1) {
      if (auto chord = make_chord(cone, lifted.lower[j])) cuts.push_back(std::make_shared<LpRow>(std::move(*chord)));
      continue;
    }
    const auto keep = [&](Point dual) {
      auto cut = make_cut(cone, dual);
      if (!cut) return;
      double least = 0;
      for (const Entry& entry : cut->entries)
        least += entry.value * (entry.value > 0 ? lifted.lower : lifted.upper)[entry.index];
      if (least < cut->lower) cuts.push_back(std::make_shared<LpRow>(std::move(*cut)));
    };
    if (siblings == 1) {
      cuts_for(cone.kind).initial(cone, keep);
      continue;
    }
    // With n pieces, these give |y|_1 <= sqrt(n) t.
    const double slope = 1 / std::sqrt(siblings);
    for (const double r : {slope, -slope}) keep(std::array{1.0, r * r / 2, r});
  }
  add_cuts(cuts);
}

void OuterApproximation::add_cuts(std::span<const RowHandle> cuts) {
  for (const RowHandle& cut : cuts) KnownSolution::check_cut(known_solution_, cut->entries, cut->lower);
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
  if (solves_++ == 0 && lp_.row_count() > fixed_rows_) lp_.rescale();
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
  return status_ == LpStatus::unbounded ? cut_off_ray() : cut_off_point(effort);
}

bool OuterApproximation::cut_off_ray() {
  const ConicProblem& lifted = lifting_.problem();
  const Point ray = lp_.point();
  std::vector<RowHandle> cuts;
  std::vector<double> values;
  for (const Cone& cone : lifted.cones) {
    values.clear();
    for (int k = 0; k < cone.size; ++k) values.push_back(dot(lifted.members[cone.first + k], ray));
    cuts_for(cone.kind).separate(cone, values, [&](Point dual) {
      double change = 0;
      double size = 0;
      for (int k = 0; k < cone.size; ++k) {
        change += dual[k] * values[k];
        size += std::abs(dual[k] * values[k]);
      }
      auto cut = change < -tolerance::rounding * size ? make_cut(cone, dual) : std::nullopt;
      if (!cut) return;
      cut->emphasis = std::clamp(felt_violation * size / -change, 1.0, most_emphasis);
      cuts.push_back(std::make_shared<LpRow>(std::move(*cut)));
    });
  }
  add_cuts(cuts);
  return !cuts.empty();
}

bool OuterApproximation::cut_off_point(Effort effort) {
  const ConicProblem& lifted = lifting_.problem();
  const Point x = lp_.point();
  std::vector<std::pair<double, LpRow>> found;
  double worst = 0;
  const auto consider = [&](std::optional<LpRow> cut) {
    if (!cut) return;
    const double largest = size_of(cut->entries);
    double size = std::abs(cut->lower);
    for (const Entry& entry : cut->entries) size += std::abs(entry.value * x[entry.index]);
    const double excess = cut->lower - dot(cut->entries, x);
    const double violation = largest > 0 ? excess / largest : 1;
    if (excess <= 1e-13 * size ||
        violation < (effort == Effort::cheap ? clear_violation : felt_violation / most_emphasis))
      return;
    cut->emphasis = std::max(1.0, felt_violation / violation);
    worst = std::max(worst, violation);
    found.emplace_back(violation, std::move(*cut));
  };
  for (int c = 0; c < std::ssize(lifted.cones); ++c) {
    const Cone& cone = lifted.cones[c];
    if (const int j = chord_variable(cone); j >= 0) {
      consider(make_chord(cone, x[j]));
    } else if (lifting_.siblings(c) > 0) {
      cuts_for(cone.kind).separate(cone, lifted.member_values(cone, x),
                                   [&](Point dual) { consider(make_cut(cone, dual)); });
    }
  }
  std::vector<RowHandle> cuts;
  for (auto& [violation, cut] : found) {
    if (violation >= (effort == Effort::cheap ? 0.02 * worst : std::min(1e-3 * worst, 1e-3)))
      cuts.push_back(std::make_shared<LpRow>(std::move(cut)));
  }
  if (cuts.empty()) return false;
  if (effort == Effort::cheap) remove_old_cuts();
  add_cuts(cuts);
  return true;
}

double OuterApproximation::probe(int column, double lower, double upper, double cutoff) {
  const LinearProgram::Basis basis = lp_.basis();
  const double old_lower = lp_.lower()[column];
  const double old_upper = lp_.upper()[column];
  lp_.set_bounds(column, lower, upper);
  ++solves_;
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
