#include "backend/relaxation/outer/integer_cones.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "backend/cones/boundary.hpp"
#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// A cone that is a function of one integer has at most so many members.
constexpr int largest_chord_cone = 4;
/// Further out, the difference of a function at two neighbours has too few digits.
constexpr double farthest_chord = 1e6;
/// The least sum of squares is lowered by this share, so that its rounding cannot make a cut false.
constexpr double polymatroid_safety = 1e-12;

}  // namespace

std::optional<ChordCone> as_chord_cone(const ConicProblem& problem, const Cone& cone) {
  for (int epigraph = 0; epigraph < cone.size && cone.size <= largest_chord_cone && cone.kind != ConeKind::semidefinite;
       ++epigraph) {
    int integer = -1;
    bool fits = cone.safe_direction(epigraph) != 0 && !problem.members[cone.first + epigraph].empty();
    for (int k = 0; k < cone.size && fits; ++k) {
      for (const Entry& term : k == epigraph ? Entries() : problem.members[cone.first + k]) {
        fits = fits && problem.integer[term.index] && (integer < 0 || integer == term.index);
        integer = term.index;
      }
    }
    if (fits && integer >= 0) return ChordCone{integer, epigraph};
  }
  return std::nullopt;
}

/// At whole numbers, a convex f is nowhere below its chord from k to k + 1. So t >= f(x) gives t >= f(k) + (f(k + 1) -
/// f(k)) (x - k), where k is the integer below the value. A concave f is alike.
std::optional<Affine> chord(const ConicProblem& problem, const Cone& cone, ChordCone shape, double value) {
  invariant(cone.size <= largest_chord_cone, "only a small cone has chords");
  const double left =
      std::min(std::max(std::floor(value), problem.lower[shape.integer]), problem.upper[shape.integer] - 1);
  const auto function = [&](double at) {
    std::array<double, largest_chord_cone> values{};
    for (int k = 0; k < cone.size; ++k) {
      const Entries terms = problem.members[cone.first + k];
      values[k] = problem.member_constant[cone.first + k] + (terms.empty() ? 0 : terms[0].value * at);
    }
    return boundary_value(cone, Point(values).first(cone.size), shape.epigraph);
  };
  const double slope = function(left + 1) - function(left);
  if (!std::isfinite(slope) || std::abs(left) > farthest_chord) return std::nullopt;
  return cone.safe_direction(shape.epigraph) * (problem.member(cone.first + shape.epigraph) -
                                                Affine{{{shape.integer, slope}}, function(left) - slope * left});
}

bool is_binary_norm(const ConicProblem& problem, const Cone& cone) {
  if (cone.kind != ConeKind::second_order) return false;
  for (int k = cone.first + 1; k < cone.first + cone.size; ++k) {
    const Entries terms = problem.members[k];
    if (terms.size() > 1 || (terms.size() == 1 && !problem.is_binary(terms[0].index))) return false;
  }
  return true;
}

/// For a binary z, (a z + b)^2 = b^2 + a (a + 2 b) z. So the cone is t >= sqrt(s + sum r_j z_j), with r_j > 0 after
/// complementing. That root is submodular, and for any order of the binaries
///
///     t >= sqrt(s) + sum (sqrt(s_j) - sqrt(s_(j-1))) z_j,  where s_j = s + r_1 + ... + r_j.
///
/// The order of falling values gives the cut that x violates most.
Affine polymatroid_cut(const ConicProblem& problem, const Cone& cone, Point x) {
  double squares = 0;
  std::vector<Entry> rises;  // What each binary adds to the sum by being 1.
  for (int k = cone.first + 1; k < cone.first + cone.size; ++k) {
    const double b = problem.member_constant[k];
    squares += b * b;
    for (const auto [j, a] : problem.members[k]) rises.push_back({j, a * (a + 2 * b)});
  }
  normalize(rises);
  // A binary that lowers the sum is complemented.
  for (const Entry& rise : rises) squares += std::min(0.0, rise.value);
  std::ranges::stable_sort(rises, std::greater(),
                           [&](const Entry& rise) { return rise.value > 0 ? x[rise.index] : 1 - x[rise.index]; });
  squares = std::max(
      0.0, squares * (1 - polymatroid_safety) - tolerance::noise * static_cast<double>(cone.size) * std::abs(squares));
  Affine form = problem.member(cone.first) - Affine::number(std::sqrt(squares));
  for (const auto [j, rise] : rises) {
    const double step = std::sqrt(squares + std::abs(rise)) - std::sqrt(squares);
    squares += std::abs(rise);
    form.add(rise > 0 ? Affine::variable(j) : Affine{{{j, -1}}, 1}, -step);
  }
  return form;
}

}  // namespace conifer
