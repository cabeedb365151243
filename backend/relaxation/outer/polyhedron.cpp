#include "backend/relaxation/outer/polyhedron.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace conifer {
namespace {

constexpr double polyhedron_accuracy = 0.01;

/// An expression that can be as small as |(a, b)|, and is at least cos(pi / 2^stages) times that. Each stage turns the
/// point by half the angle of the last, and folds it over the first axis.
Affine fold_disc(ConicProblem& problem, Affine a, Affine b, int stages) {
  for (int stage = 0;; ++stage) {
    const double angle = std::ldexp(std::numbers::pi, -stage);
    const double cosine = stage == 1 ? 0 : std::cos(angle);
    const double sine = stage == 0 ? 0 : std::sin(angle);
    const Affine across = cosine * b - sine * a;
    a = cosine * a + sine * b;
    normalize(a.terms);
    if (stage == stages) return a;
    b = Affine::variable(problem.add_variable(0));
    for (const double sign : {1, -1}) problem.add_row(b + sign * across, 0, infinity);
  }
}

}  // namespace

void add_polyhedron(ConicProblem& problem, ConeKind kind, std::vector<Affine> members) {
  if (kind == ConeKind::rotated) {
    const Affine difference = std::sqrt(0.5) * (members[0] - members[1]);
    members[0] = std::sqrt(0.5) * (members[0] + members[1]);
    members[1] = difference;
  }
  // A disc with s stages is too large by the factor 1 / cos(pi / 2^s), whose logarithm falls like 4^-s, and the factors
  // of the levels multiply. Higher levels have fewer discs and can afford more stages, one for every two levels. The
  // base is the count from which that series stays within the accuracy.
  const double base = -std::ceil(
      std::log(16.0 / 9 / (std::numbers::pi * std::numbers::pi) * std::log1p(polyhedron_accuracy)) / std::log(4));
  std::vector<Affine> level(members.begin() + 1, members.end());
  if (level.size() == 1) level.emplace_back();
  for (int height = 0; level.size() > 1; ++height) {
    std::vector<Affine> above;
    for (std::size_t k = 0; k + 1 < level.size(); k += 2) {
      const Affine radius = fold_disc(problem, level[k], level[k + 1], height / 2 + 1 + static_cast<int>(base));
      above.push_back(Affine::variable(problem.add_variable(0)));
      problem.add_row(above.back() - radius, 0, infinity);
    }
    if (level.size() % 2 == 1) above.push_back(level.back());
    level = std::move(above);
  }
  if (!level.empty()) problem.add_row(members[0] - level[0], 0, infinity);
}

}  // namespace conifer
