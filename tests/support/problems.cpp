#include "tests/support/problems.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/known_solution.hpp"
#include "backend/domain/ranges.hpp"
#include "backend/driver/solve.hpp"

namespace conifer::test {
namespace {

void visit(ConicProblem& problem, std::span<const int> integers, Enumerated& best) {
  for (int i = 0; i < problem.rows.size(); ++i) {
    if (Activity(problem.rows[i], problem.lower, problem.upper).contradicts(problem.row_lower[i], problem.row_upper[i]))
      return;
  }
  if (!integers.empty()) {
    const int j = integers[0];
    const Interval range{problem.lower[j], problem.upper[j]};
    for (int value = static_cast<int>(range.lower); value <= range.upper; ++value) {
      problem.lower[j] = problem.upper[j] = value;
      visit(problem, integers.subspan(1), best);
    }
    problem.lower[j] = range.lower;
    problem.upper[j] = range.upper;
  } else if (!problem.sets.empty()) {
    const SpecialSet set = problem.sets.back();
    for (int first = 0; first + set.order <= std::ssize(set.columns); ++first) {
      ConicProblem window = problem;
      window.sets.pop_back();
      for (int k = 0; k < std::ssize(set.columns); ++k) {
        if (k < first || k >= first + set.order) window.upper[set.columns[k]] = 0;
      }
      visit(window, {}, best);
    }
  } else if (problem.lower == problem.upper) {
    if (problem.objective(problem.lower) < best.value && max_violation(problem, problem.lower) <= 1e-9)
      best = {problem.objective(problem.lower), problem.lower};
  } else {
    const Solution rest = conifer::solve(problem, {.gap = 1e-7, .relax = true});
    EXPECT_TRUE(rest.objective || rest.status == Status::infeasible) << name_of(rest.status);
    if (rest.objective && *rest.objective < best.value) best = {*rest.objective, rest.x};
  }
}

}  // namespace

Enumerated enumerate(const ConicProblem& problem) {
  ConicProblem fixed = problem;
  Enumerated best;
  visit(fixed, problem.integer_columns(), best);
  return best;
}

namespace {

::testing::AssertionResult agrees_once(const ConicProblem& problem, const Settings& settings,
                                       const Enumerated& expected) {
  Hooks hooks;
  hooks.known_solution = expected.x;
  Solution solution;
  try {
    solution = conifer::solve(problem, settings, hooks);
  } catch (const LostSolution& lost) {
    return ::testing::AssertionFailure() << lost.what();
  }
  const double found = solution.objective.value_or(infinity);
  const double allowed = 2e-5 * std::max(1.0, std::abs(expected.value));
  if (expected.x.empty() ? solution.status == Status::infeasible
                         : solution.status == Status::optimal && std::abs(found - expected.value) <= allowed)
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << name_of(solution.status) << " at " << found << ", not " << expected.value;
}

}  // namespace

::testing::AssertionResult agrees(const ConicProblem& problem, Settings settings, const Enumerated& expected) {
  for (const LpEngine engine : {LpEngine::native, LpEngine::glpk}) {
    settings.lp = engine;
    ::testing::AssertionResult result = agrees_once(problem, settings, expected);
    if (!result) return result << (engine == LpEngine::glpk ? ", with GLPK" : ", with the native engine");
  }
  return ::testing::AssertionSuccess();
}

}  // namespace conifer::test
