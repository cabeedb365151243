#include "backend/presolve/presolve.hpp"

#include <algorithm>
#include <cmath>

#include "backend/presolve/power_cones.hpp"
#include "backend/presolve/reductions.hpp"

namespace conifer {
namespace {

constexpr double tidying_work_per_line = 0.3;
/// The slow reductions are repeated only after more than one change for so many rows.
constexpr std::size_t rows_per_worthwhile_change = 200;

/// Repeats the quick reductions until they find nothing more.
void tidy(Workspace& work, Budget& budget) {
  constexpr int most_rounds = 50;
  for (int round = 0; round < most_rounds && !budget.exhausted(); ++round) {
    const std::size_t before = work.changes();
    for (const auto reduction :
         {reduce::rows, reduce::columns, reduce::cones, reduce::equations, reduce::integer_rows}) {
      if (!work.infeasible) reduction(work);
    }
    budget.spend(tidying_work_per_line * (work.row_count() + work.column_count()));
    if (work.infeasible || work.changes() == before) break;
  }
}

std::optional<Presolved> conclude(Workspace& work, const ConicProblem& original) {
  if (work.infeasible) return std::nullopt;
  Presolved result = work.extract();
  result.undo.original_size = original.variable_count();
  return result;
}

}  // namespace

std::optional<Presolved> presolve_without_loss(const ConicProblem& problem) {
  constexpr int rounds = 3;
  Workspace work(split_power_cones(problem));
  for (int round = 0; round < rounds && !work.infeasible; ++round) {
    for (int j = 0; j < work.column_count(); ++j) {
      if (!work.is_removed(j) && work.lower[j] == work.upper[j]) work.fix(j, work.lower[j]);
    }
    reduce::rows(work);
  }
  return conclude(work, problem);
}

std::optional<Presolved> presolve_quickly(const ConicProblem& problem, Budget& budget) {
  Workspace work(split_power_cones(problem));
  tidy(work, budget);
  return conclude(work, problem);
}

std::optional<Presolved> presolve(const ConicProblem& problem, Budget& budget, const Pieces& pieces) {
  constexpr int most_rounds = 6;
  const Budget::Charge charge(budget, Piece::presolve);
  Workspace work(split_power_cones(problem));
  const auto run = [&](Piece piece, const auto& reduction) {
    const std::size_t before = work.changes();
    if (work.infeasible || !pieces.has(piece) || budget.exhausted()) return;
    const Budget::Charge own(budget, piece);
    reduction(work);
    if (work.changes() > before) tidy(work, budget);
  };
  reduce::huge_coefficients(work, budget);
  tidy(work, budget);
  reduce::lattices(work);
  reduce::rotations(work);
  reduce::slacks(work);
  tidy(work, budget);
  for (int round = 0; round < most_rounds && problem.integer_count() > 0; ++round) {
    const std::size_t before = work.changes();
    run(Piece::duplicates, reduce::duplicates);
    if (round == 0) run(Piece::clique_merging, [&](Workspace& own) { reduce::cliques(own, budget); });
    run(Piece::implied_integers, reduce::implied_integers);
    run(Piece::coefficients, [&](Workspace& own) { reduce::coefficients(own, budget); });
    run(Piece::probing, [&](Workspace& own) { reduce::probing(own, budget); });
    run(Piece::dominated_columns, [&](Workspace& own) { reduce::dominated_columns(own, budget); });
    if (rows_per_worthwhile_change * (work.changes() - before) <= work.rows.size()) break;
  }
  return conclude(work, problem);
}

}  // namespace conifer
