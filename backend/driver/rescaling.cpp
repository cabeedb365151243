#include "backend/driver/rescaling.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/driver/dispatch.hpp"
#include "backend/driver/in_units.hpp"

namespace conifer {
namespace {

using FarBounds = ScaledProblem::FarBounds;

/// For a second solve, which the tree of the first is of no use to.
Hooks afresh(Hooks hooks) {
  hooks.resume = nullptr;
  return hooks;
}

/// New columns are new data, with units of their own.
Solution solve_in_new_units(const ConicProblem& rebased, const Task& task, double rebasing_error) {
  Units units = units_of(rebased, task.budget);
  units.objective_term *= 1 + rebasing_error / tolerance::least_gap;
  const ScaledProblem scaled(rebased, std::move(units), feasibility_tolerance, FarBounds::kept, task.budget);
  return solve_in_units(scaled, task, solve_as_asked);
}

/// A relaxation proves infeasibility however slight it is. If the user asks to overlook more, the rows give way.
Solution solve_leniently(ScaledProblem& scaled, const Task& task) {
  const Solver solver = [&](const ConicProblem& own, const Task& own_task) {
    return scaled.is_rebased() ? solve_in_new_units(own, own_task, scaled.rebasing_error())
                               : solve_as_asked(own, own_task);
  };
  Solution solution = solve_in_units(scaled, task, solver);
  if (solution.status != Status::infeasible || task.settings.feasibility_tolerance <= feasibility_tolerance)
    return solution;
  scaled.widen_rows();
  return solve_in_units(scaled, {task.settings, afresh(task.hooks), task.budget}, solver);
}

Solution solve_with(const Units& units, const ConicProblem& problem, const Task& task) {
  const double tolerance = task.settings.feasibility_tolerance;
  try {
    ScaledProblem scaled(problem, units, tolerance, FarBounds::left_out, task.budget);
    Solution solution = solve_leniently(scaled, task);
    const bool lacks_bound =
        solution.status == Status::unbounded || (solution.status == Status::numerical_trouble && !solution.bound);
    if (!scaled.is_relaxed() || !lacks_bound) return solution;
  } catch (const FarBoundCrossed&) {
    // The problem is solved again with it.
  }
  task.hooks.say("A bound far above the data may bind, so the solve starts again with all bounds.");
  ScaledProblem whole(problem, units, tolerance, FarBounds::kept, task.budget);
  return solve_leniently(whole, {task.settings, afresh(task.hooks), task.budget});
}

/// A further solve, quiet and brief, from an earlier answer.
Solution solve_again(const Units& units, const ConicProblem& problem, const Solution& earlier, const Task& task) {
  constexpr double least_work = 2e5;
  Budget budget = task.budget.allot(least_work + 2 * task.budget.work());
  Hooks hooks;
  hooks.appraise = task.hooks.appraise;
  hooks.separate = task.hooks.separate;
  hooks.start = earlier.x;
  Settings alone = task.settings;
  alone.threads = 1;
  Solution solution = solve_with(units, problem, {alone, hooks, budget});
  task.budget.spend(budget.work());
  solution.nodes += earlier.nodes;
  return solution;
}

/// Gives a solution the point of another. Its bound stays, unless that point is better.
void take_point(Solution& solution, Solution other, double sense) {
  solution.objective = other.objective;
  solution.x = std::move(other.x);
  solution.max_violation = other.max_violation;
  if (solution.bound) solution.bound = sense * std::min(sense * *solution.bound, sense * *solution.objective);
}

/// Beside huge coefficients, an integer that was off by its last digits has left the other variables visibly off. So
/// they are found again, with the integers as data. The bound stays.
Solution with_rest_solved_again(const ConicProblem& problem, Solution solution, const Task& task) {
  if (!solution.objective || solution.max_violation <= tolerance::noise || problem.integer_count() == 0)
    return solution;
  ConicProblem fixed = problem;
  for (const int j : problem.integer_columns()) fixed.lower[j] = fixed.upper[j] = solution.x[j];
  fixed.relax();
  Solution rest = solve_again(units_of(fixed, task.budget), fixed, solution, task);
  if (rest.status != Status::optimal || rest.max_violation >= solution.max_violation) return solution;
  take_point(solution, std::move(rest), problem.maximize ? -1 : 1);
  return solution;
}

/// Data that are large only because they are far from the origin make units that are too coarse, and from the answer
/// they look small. So a point that needs its tolerance counts only if it also passes in the units that it sees.
Solution check_tolerance(const ConicProblem& problem, Solution solution, const Task& task) {
  const double tolerance = task.settings.feasibility_tolerance;
  if (solution.status != Status::optimal || solution.max_violation <= tolerance::accurate ||
      tolerance > feasibility_tolerance)
    return solution;
  const Units units = units_of(problem, task.budget, {solution.x});
  if (ScaledProblem(problem, units, tolerance, FarBounds::left_out, task.budget).accepts(solution.x)) return solution;
  Solution stricter = solve_again(units, problem, solution, task);
  return stricter.status == Status::optimal || stricter.status == Status::infeasible ? stricter : solution;
}

/// The point with the objective that its integers really have, if the tolerance has bought it a clearly better one.
std::optional<Solution> exact_if_bought(const ConicProblem& problem, const Solution& solution, const Task& task) {
  constexpr double clear_difference = 10;
  if (solution.status != Status::optimal || task.settings.relax) return std::nullopt;
  const double allowed = clear_difference * std::max({task.settings.gap * std::abs(*solution.objective),
                                                      task.settings.absolute_gap, solution.least_gap});
  const double terms = solution.least_gap / tolerance::least_gap;
  if (solution.max_violation * terms <= allowed) return std::nullopt;
  Solution exact = with_rest_solved_again(problem, solution, task);
  return std::abs(*exact.objective - *solution.objective) > allowed ? std::optional(std::move(exact)) : std::nullopt;
}

/// A row of large integer terms has a large unit, which can hide a whole unit of a slack that the objective pays for.
/// Then the search is repeated with a finer tolerance. If that fails too, there is a point but no proof.
Solution check_purchase(const ConicProblem& problem, const Units& units, Solution solution, const Task& task) {
  constexpr double refinement = 1e-3;
  if (task.settings.feasibility_tolerance > feasibility_tolerance) return solution;
  std::optional<Solution> exact = exact_if_bought(problem, solution, task);
  if (!exact) return solution;
  task.hooks.say("The objective rests on the tolerance of a row, so the solve starts again with a finer one.");
  Settings settings = task.settings;
  settings.feasibility_tolerance = refinement * solution.max_violation;
  Hooks hooks = afresh(task.hooks);
  hooks.start = exact->x;
  Solution finer = solve_with(units, problem, {settings, hooks, task.budget});
  finer.nodes += solution.nodes;
  if (finer.status == Status::optimal && !exact_if_bought(problem, finer, task)) return finer;
  exact->status = is_limit(finer.status) ? finer.status : Status::numerical_trouble;
  return std::move(*exact);
}

/// Whether the objective is so tiny beside its terms that the least gap or the feasibility tolerance has decided it, or
/// the solve has failed with a point in hand.
bool needs_a_finer_gap(const Solution& solution, const Settings& settings) {
  if (!solution.objective || is_limit(solution.status)) return false;
  if (solution.status != Status::optimal) return true;
  const double gap = std::abs(*solution.objective - *solution.bound);
  const double allowed = std::max(settings.gap, tolerance::least_gap) * std::abs(*solution.objective);
  const double terms = solution.least_gap / tolerance::least_gap;
  const bool may_be_bought =
      std::abs(*solution.objective) < feasibility_tolerance * terms && solution.max_violation > tolerance::least_gap;
  return may_be_bought || gap > std::max(allowed, settings.absolute_gap);
}

/// Coarse units make the least gap too wide as well. If the first units were right, a finer gap may be out of reach,
/// and the first answer stands.
Solution check_gap(const ConicProblem& problem, const Units& first, Solution solution, const Task& task) {
  if (!needs_a_finer_gap(solution, task.settings)) return solution;
  constexpr double finer_gap = tolerance::noise / tolerance::least_gap;
  // With a feasible point in hand, no near miss needs forgiving.
  Units units = units_of(problem, task.budget, {solution.x, residue});
  const double first_term = first.objective * first.objective_term / units.objective;
  if (solution.status == Status::optimal) units.objective_term = std::min(units.objective_term, finer_gap * first_term);
  if (units.objective_term >= first_term / 2) return solution;
  Solution closer = solve_again(units, problem, solution, task);
  if (closer.status == Status::optimal) {
    // An objective that has now come clear of 0 can be had to its relative gap. Each round narrows the least gap.
    const bool is_clear_of_zero = std::abs(*closer.objective) > closer.least_gap && units.objective_term > 0;
    return is_clear_of_zero ? check_gap(problem, units, std::move(closer), task) : closer;
  }
  const double sense = problem.maximize ? -1 : 1;
  if (closer.objective && sense * *closer.objective < sense * *solution.objective)
    take_point(solution, std::move(closer), sense);
  return solution;
}

/// The same units, but none below that in which the problem is given.
Units at_least_given(Units units, const ConicProblem& problem) {
  for (std::vector<double>* own : {&units.variables, &units.rows}) {
    for (double& unit : *own) unit = std::max(unit, 1.0);
  }
  for (const Cone& cone : problem.cones) {
    const auto members = std::span(units.members).subspan(cone.first, cone.size);
    if (std::ranges::min(members) < 1) std::ranges::fill(members, 1);
  }
  units.objective_term *= std::min(units.objective, 1.0);
  units.objective = std::max(units.objective, 1.0);
  return units;
}

/// The data cannot tell x >= 1e-12 beside x <= 10 from x >= 1 beside an idle bound, and the units take the smaller
/// size. If the solve fails in those, the small numbers may be mere epsilons. A point that is found without them must
/// still meet each constraint relative to its own terms, or to its first unit.
Solution overlook_epsilons(const ConicProblem& problem, const Units& first, Solution solution, const Task& task) {
  if (solution.status != Status::numerical_trouble) return solution;
  const Units units = at_least_given(first, problem);
  if (units.variables == first.variables && units.rows == first.rows && units.members == first.members) return solution;
  task.hooks.say("The solve has failed in the units of its smallest data, so it starts again in those given.");
  Solution coarser = solve_with(units, problem, {task.settings, afresh(task.hooks), task.budget});
  coarser.nodes += solution.nodes;
  std::vector<double> least_scales = first.rows;
  least_scales.insert(least_scales.end(), first.members.begin(), first.members.end());
  const bool has_sound_point =
      coarser.objective && violation_of_terms(problem, coarser.x, least_scales) <= task.settings.feasibility_tolerance;
  const bool is_progress = coarser.status == Status::optimal || !solution.objective;
  return (has_sound_point && is_progress) || (coarser.status == Status::infeasible && !solution.objective) ? coarser
                                                                                                           : solution;
}

/// An interior point can miss its rows by the rounding of terms that are huge in these units. The given units then have
/// their turn before the search does, which is slow without integers.
Solution solve_first(const Units& units, const ConicProblem& problem, const Task& task) {
  if (!problem.is_continuous()) return solve_with(units, problem, task);
  Settings settings = task.settings;
  settings.ends_at_near_miss = true;
  const Task direct{settings, task.hooks, task.budget};
  Solution solution = solve_with(units, problem, direct);
  if (solution.status != Status::numerical_trouble || solution.nodes > 0) return solution;
  solution = overlook_epsilons(problem, units, std::move(solution), direct);
  return solution.status == Status::optimal ? solution : solve_with(units, problem, task);
}

}  // namespace

Solution solve_scaled(const ConicProblem& problem, const Task& task) {
  const Units units = units_of(problem, task.budget);
  Solution solution = solve_first(units, problem, task);
  const std::optional<double> first_objective = solution.objective;
  solution = check_tolerance(problem, std::move(solution), task);
  solution = check_gap(problem, units, std::move(solution), task);
  solution = check_purchase(problem, units, std::move(solution), task);
  if (solution.objective != first_objective && !task.settings.relax)
    solution = with_rest_solved_again(problem, std::move(solution), task);
  return overlook_epsilons(problem, units, std::move(solution), task);
}

}  // namespace conifer
