#include "backend/presolve/presolve.hpp"

#include <algorithm>
#include <cmath>

#include "backend/presolve/power_cones.hpp"
#include "backend/presolve/reductions.hpp"

namespace conifer {

std::vector<double> Undo::restore(Point x) const {
  std::vector<double> original(kept.size() + steps.size());
  for (std::size_t j = 0; j < kept.size(); ++j) original[kept[j]] = x[j];
  std::for_each(steps.rbegin(), steps.rend(), [&](const Step& step) {
    original[step.column] = step.value.at(original);
    for (const Affine& base : step.squares) original[step.column] += std::pow(base.at(original), 2);
  });
  original.resize(original_size);
  return original;
}

std::vector<double> Undo::project(Point x) const {
  if (x.size() + added.size() != kept.size() + steps.size()) return {};
  std::vector<double> whole(x.begin(), x.end());
  for (const Step& step : added) whole.push_back(step.value.at(whole));
  std::vector<double> projected;
  for (const int j : kept) projected.push_back(whole[j]);
  return projected;
}

std::optional<Presolved> presolve(const ConicProblem& problem, const Budget& budget, Depth depth) {
  constexpr int most_rounds = 50;
  Workspace work(split_power_cones(problem));
  for (int round = 0; round < most_rounds && !budget.exhausted(); ++round) {
    const std::size_t before = work.changes();
    for (const auto reduction :
         {reduce::rows, reduce::columns, reduce::cones, reduce::equations, reduce::integer_rows}) {
      if (!work.infeasible) reduction(work);
    }
    if (depth == Depth::full && !work.infeasible) reduce::rotations(work);
    if (work.infeasible || work.changes() == before) break;
  }
  if (work.infeasible) return std::nullopt;
  Presolved result = work.extract();
  result.undo.original_size = problem.variable_count();
  return result;
}

}  // namespace conifer
