#include "backend/relaxation/outer/polyhedron.hpp"

#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <utility>

#include "backend/core/invariant.hpp"

namespace conifer {
namespace {

/// With fewer stages, the polygon around a disc is not bounded. These give a square.
constexpr int fewest_stages = 2;

/// The logarithm of 1 / cos(pi / 2^stages), the factor by which the polygon around a disc is too large.
double disc_excess(int stages) { return -std::log(std::cos(std::ldexp(std::numbers::pi, -stages))); }

/// The stages of the discs at each level of a tower over `count` members. The factors of the levels multiply, and their
/// product may be 1 + accuracy. Until it is, a stage goes to the level where it gains the most for each disc.
std::vector<int> stages_by_level(std::size_t count, double accuracy) {
  std::vector<double> discs;
  for (; count > 1; count -= count / 2) discs.push_back(std::floor(static_cast<double>(count) / 2));
  std::vector<int> stages(discs.size(), fewest_stages);
  const auto gain = [&](std::size_t k) { return (disc_excess(stages[k]) - disc_excess(stages[k] + 1)) / discs[k]; };
  while (std::transform_reduce(stages.begin(), stages.end(), 0.0, std::plus(), disc_excess) > std::log1p(accuracy)) {
    std::size_t best = 0;
    for (std::size_t k = 1; k < stages.size(); ++k) best = gain(k) > gain(best) ? k : best;
    ++stages[best];
  }
  return stages;
}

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

void add_polyhedron(ConicProblem& problem, ConeKind kind, std::vector<Affine> members, double accuracy) {
  invariant(accuracy > 0, "no polyhedron is a cone exactly");
  if (kind == ConeKind::rotated) {
    const Affine difference = std::sqrt(0.5) * (members[0] - members[1]);
    members[0] = std::sqrt(0.5) * (members[0] + members[1]);
    members[1] = difference;
  }
  std::vector<Affine> level(members.begin() + 1, members.end());
  if (level.size() == 1) level.emplace_back();
  for (const int stages : stages_by_level(level.size(), accuracy)) {
    std::vector<Affine> above;
    for (std::size_t k = 0; k + 1 < level.size(); k += 2) {
      const Affine radius = fold_disc(problem, level[k], level[k + 1], stages);
      above.push_back(Affine::variable(problem.add_variable(0)));
      problem.add_row(above.back() - radius, 0, infinity);
    }
    if (level.size() % 2 == 1) above.push_back(level.back());
    level = std::move(above);
  }
  if (!level.empty()) problem.add_row(members[0] - level[0], 0, infinity);
}

}  // namespace conifer
