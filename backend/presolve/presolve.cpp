#include "backend/presolve/presolve.hpp"

#include <algorithm>

#include "backend/presolve/reductions.hpp"

namespace conifer {

std::vector<double> Undo::restore(Point x) const {
  std::vector<double> original(original_size);
  for (std::size_t j = 0; j < kept.size(); ++j) original[kept[j]] = x[j];
  std::for_each(steps.rbegin(), steps.rend(),
                [&](const Step& step) { original[step.column] = step.value.at(original); });
  return original;
}

std::optional<Presolved> presolve(const ConicProblem& problem, const Budget& budget) {
  constexpr int most_rounds = 50;
  Workspace work(problem);
  for (int round = 0; round < most_rounds && !budget.exhausted(); ++round) {
    const std::size_t before = work.changes();
    for (const auto reduction :
         {reduce::rows, reduce::columns, reduce::cones, reduce::equations, reduce::integer_rows}) {
      if (!work.infeasible) reduction(work);
    }
    if (work.infeasible || work.changes() == before) break;
  }
  return work.infeasible ? std::nullopt : std::optional(work.extract());
}

}  // namespace conifer
