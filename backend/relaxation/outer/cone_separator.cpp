#include "backend/relaxation/outer/cone_separator.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "backend/cones/cone_cuts.hpp"
#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"
#include "backend/relaxation/outer/integer_cones.hpp"

namespace conifer {
namespace {

/// The simplex method ignores violations below this.
constexpr double unfelt_violation = 1e-7;
/// So a cut is scaled until it is violated by this much.
constexpr double felt_violation = 2e-6;
constexpr double most_emphasis = 1e5;
/// A cheap round takes only cuts that are violated by this much.
constexpr double clear_violation = 1e-6;
/// A violation below this share of a cut's terms is their rounding error.
constexpr double rounding_of_a_cut = 1e-13;
/// A round leaves out the cuts that are violated by less than such a share of the worst. For a thorough round, the
/// worst counts as at most 1.
constexpr double cheap_share_of_worst = 0.02;
constexpr double thorough_share_of_worst = 1e-3;

/// A cut with less than this part of its cone's share of a proof comes from a cone that is slack.
constexpr double least_weight_in_a_proof = 1e-2;
constexpr double most_emphasis_in_a_proof = 1e3;

/// A coefficient below this share of the largest upsets the simplex method.
constexpr double tiny_cut_coefficient = 1e-10;
constexpr double separation_work_per_member = 0.2;

}  // namespace

double ConeSeparator::size_of(Entries entries) const {
  double largest = 0;
  for (const Entry& entry : entries)
    largest = std::isfinite(entry.value) ? std::max(largest, std::abs(entry.value) * lp_.column_scale(entry.index))
                                         : infinity;
  return largest;
}

/// The duals z of a conic solve prove its bound through the cuts z · members >= 0, one a cone. The LP may violate each
/// by its tolerance, so each is scaled until that loses only its cone's share of the allowance. With a spread, a small
/// rotated cone gets two tangents, whose slopes are 1 - spread and 1 + spread times that of z.
ConeSeparator::Cuts ConeSeparator::dual_cuts(Point member_duals, double allowance, double spread) const {
  invariant(std::ssize(member_duals) >= problem_.members.size(), "a certificate has a dual for each member of a cone");
  const double share = allowance / static_cast<double>(lifting_.problem().cones.size() + 1);
  std::vector<RowHandle> cuts;
  const auto keep = [&](const Cone& piece, Point ray) {
    auto cut = make_cut(piece, ray);
    if (!cut || size_of(cut->entries) < least_weight_in_a_proof * share) return;
    cut->emphasis = std::clamp(unfelt_violation * size_of(cut->entries) / share, 1.0, most_emphasis_in_a_proof);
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
  return cuts;
}

std::optional<LpRow> ConeSeparator::make_cut(const Cone& cone, Point dual) const {
  const ConicProblem& lifted = lifting_.problem();
  Affine body;
  for (int k = 0; k < cone.size; ++k) {
    if (dual[k] != 0) body.add(lifted.members[cone.first + k], lifted.member_constant[cone.first + k], dual[k]);
  }
  return make_cut(std::move(body));
}

std::optional<LpRow> ConeSeparator::make_cut(Affine body) const {
  const ConicProblem& lifted = lifting_.problem();
  normalize(body.terms);
  const double largest = size_of(body.terms);
  if (std::isinf(largest)) return std::nullopt;
  // A tiny term is replaced by the most that it can be, if that weakens the cut only by rounding error.
  std::erase_if(body.terms, [&](const Entry& entry) {
    const double most = entry.value * (entry.value > 0 ? lifted.upper : lifted.lower)[entry.index];
    if (std::abs(entry.value) * lp_.column_scale(entry.index) > tiny_cut_coefficient * largest ||
        std::abs(most) > tolerance::rounding * largest)
      return false;
    body.constant += most;
    return true;
  });
  if (!std::isfinite(body.constant) || (body.terms.empty() && body.constant >= 0)) return std::nullopt;
  return LpRow{std::move(body.terms), -body.constant, infinity};
}

std::optional<LpRow> ConeSeparator::integer_cut(const Cone& cone, Point x) const {
  const ConicProblem& lifted = lifting_.problem();
  if (const std::optional<ChordCone> shape = as_chord_cone(lifted, cone)) {
    if (std::optional<Affine> form = chord(lifted, cone, *shape, x[shape->integer])) return make_cut(std::move(*form));
  }
  return pieces_.has(Piece::polymatroid) && is_binary_norm(lifted, cone) ? make_cut(polymatroid_cut(lifted, cone, x))
                                                                         : std::nullopt;
}

ConeSeparator::Cuts ConeSeparator::initial_cuts(bool polyhedron) const {
  const ConicProblem& lifted = lifting_.problem();
  std::vector<RowHandle> cuts;
  const std::vector<double> origin(lifted.variable_count());
  for (std::size_t c = 0; c < lifted.cones.size(); ++c) {
    const Cone& cone = lifted.cones[c];
    const int siblings = lifting_.siblings(static_cast<int>(c));
    if (siblings == 0 || (polyhedron && (cone.kind == ConeKind::second_order || cone.kind == ConeKind::rotated)))
      continue;
    if (std::optional<LpRow> facet = integer_cut(cone, origin)) {
      cuts.push_back(std::make_shared<LpRow>(std::move(*facet)));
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
  return cuts;
}

/// A ray of the LP is one of the problem only if the members' change along it lies in each cone. A cut that this change
/// violates stops the ray.
ConeSeparator::Cuts ConeSeparator::ray_cuts() const {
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
  return cuts;
}

ConeSeparator::Cuts ConeSeparator::point_cuts(Effort effort, bool tangents) const {
  const Budget::Charge charge(lp_.budget(), Piece::cone_cuts);
  lp_.budget().spend(separation_work_per_member * lifting_.problem().members.size());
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
    if (excess <= rounding_of_a_cut * size ||
        violation < (effort == Effort::cheap ? clear_violation : felt_violation / most_emphasis))
      return;
    cut->emphasis = std::max(1.0, felt_violation / violation);
    worst = std::max(worst, violation);
    found.emplace_back(violation, std::move(*cut));
  };
  for (int c = 0; c < std::ssize(lifted.cones); ++c) {
    const Cone& cone = lifted.cones[c];
    if (std::optional<LpRow> facet = integer_cut(cone, x)) {
      consider(std::move(facet));
    } else if (tangents && lifting_.siblings(c) > 0) {
      cuts_for(cone.kind).separate(cone, lifted.member_values(cone, x),
                                   [&](Point dual) { consider(make_cut(cone, dual)); });
    }
  }
  std::vector<RowHandle> cuts;
  const double least =
      effort == Effort::cheap ? cheap_share_of_worst * worst : thorough_share_of_worst * std::min(worst, 1.0);
  for (auto& [violation, cut] : found) {
    if (violation >= least) cuts.push_back(std::make_shared<LpRow>(std::move(cut)));
  }
  return cuts;
}

}  // namespace conifer
