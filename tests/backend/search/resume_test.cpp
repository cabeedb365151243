// Searches that are written down and taken up again.

#include "backend/driver/solve.hpp"
#include "runtime/checkpoint/checkpoint_file.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/market_split.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/random_problems.hpp"
#include "tests/support/restatements.hpp"

namespace conifer::test {
namespace {

/// Goes through the bytes of a checkpoint after each leg. The bound must never fall back.
Solution solve_in_legs(const ConicProblem& problem, const std::function<Settings(int leg)>& settings_of) {
  std::optional<Checkpoint> last;
  std::string bytes;
  Hooks hooks;
  hooks.save = [&](const SearchState& state, bool /*is_last*/) { bytes = checkpoint_bytes({}, problem, state); };
  Solution solution;
  for (int leg = 0; leg < 10000; ++leg) {
    const Solution before = std::exchange(solution, conifer::solve(problem, settings_of(leg), hooks));
    if (solution.status != Status::infeasible) {
      EXPECT_GE(solution.bound.value_or(-infinity), before.bound.value_or(-infinity) - 1e-9) << "leg " << leg;
    }
    EXPECT_LE(solution.objective.value_or(infinity), before.objective.value_or(infinity) + 1e-9);
    if (solution.status != Status::node_limit) break;
    hooks.resume = &last.emplace(parse_checkpoint(bytes, "bytes")).state;
  }
  return solution;
}

TEST(Resume, AfterEveryFewNodesAgreesWithEnumeration) {
  int resumed = 0;
  for (int seed = 0; seed < cases(160); ++seed) {
    const ConicProblem problem = random_problem(seed);
    const Enumerated best = enumerate(problem);
    const Solution solution = solve_in_legs(problem, [&](int leg) {
      resumed += static_cast<int>(leg > 0);
      // A later release will have other pieces than the one that began the tree.
      return Settings{.node_limit = 1 + seed % 3, .pieces = (seed / 8 + leg) % 3 == 2 ? Pieces() : Pieces::none()};
    });
    ASSERT_EQ(solution.status, best.x.empty() ? Status::infeasible : Status::optimal) << "seed " << seed;
    if (!best.x.empty()) {
      EXPECT_TRUE(close(solution.objective.value_or(0), best.value)) << "seed " << seed;
    }
  }
  EXPECT_GT(resumed, 200);
}

TEST(Resume, WithAnyNumberOfThreads) {
  for (int seed = 0; seed < cases(6); ++seed) {
    const MarketSplit split(seed, 15, seed % 2 == 1);
    const Solution solution = solve_in_legs(split.problem(), [&](int leg) {
      return Settings{.node_limit = leg == 0 ? 10 : 300, .threads = 1 + leg % 4, .work_before_team = 0};
    });
    EXPECT_EQ(solution.status, Status::optimal);
    EXPECT_TRUE(close(solution.objective.value_or(0), split.optimum())) << "seed " << seed;
  }
}

bool holds(const Node& node, Point x) {
  const auto allows = [&](const BoundChange& change) {
    return change.is_upper ? x[change.column] <= change.value + 1e-6 : x[change.column] >= change.value - 1e-6;
  };
  for (const Path* path = node.path.get(); path != nullptr; path = path->parent.get()) {
    if (!std::ranges::all_of(path->changes, allows)) return false;
  }
  return !node.branch || allows(*node.branch);
}

TEST(Resume, EachCheckpointOfATeamHoldsTheOptimumInExactlyOneNode) {
  int checked = 0;
  for (int seed = 0; seed < cases(6); ++seed) {
    std::vector<SearchState> states;
    Hooks hooks;
    hooks.save = [&](const SearchState& state, bool /*is_last*/) { states.push_back(state); };
    const Settings settings{
        .threads = 4, .work_before_team = 0, .checkpoint_interval = 0.002, .pieces = Pieces::none()};
    const MarketSplit split(seed, 18);
    const Solution solution = conifer::solve(split.problem(), settings, hooks);
    ASSERT_TRUE(close(solution.objective.value_or(0), split.optimum()));
    for (const SearchState& state : states) {
      if (!state.restatement || close(state.value, split.optimum())) continue;
      std::vector<double> x = solution.x;
      for (const Undo& undo : state.restatement->undos) x = undo.project(x);
      EXPECT_EQ(std::ranges::count_if(state.frontier.open, [&](const Node& node) { return holds(node, x); }), 1);
      ++checked;
    }
  }
  EXPECT_GT(checked, 0);
}

TEST(Resume, InTheUnitsAndFromTheOriginOfTheProblemAsGiven) {
  const MarketSplit split(1, 14);
  for (int seed = 0; seed < 8; ++seed) {
    const Truth truth{Status::optimal, split.optimum(), 1e3};
    Restated other = restated(split.problem(), truth, seed);
    if (other.problem.maximize) continue;
    int legs = 0;
    const Solution solution = solve_in_legs(other.problem, [&](int leg) {
      legs = leg + 1;
      return Settings{.node_limit = 100, .pieces = Pieces::none()};
    });
    EXPECT_EQ(solution.status, Status::optimal);
    EXPECT_EQ(contradiction(solution, other.objective_factor, truth), "") << seed;
    EXPECT_GT(legs, 2);
  }
}

TEST(Resume, ForASmallerGapKeepsNothingThatTheLargerOneDiscarded) {
  const MarketSplit split(3, 16);
  int legs = 0;
  const Solution solution = solve_in_legs(split.problem(), [&](int leg) {
    legs = leg + 1;
    return leg == 0 ? Settings{.node_limit = 100, .gap = 0.9} : Settings{};
  });
  EXPECT_EQ(solution.status, Status::optimal);
  EXPECT_EQ(legs, 2);
  EXPECT_TRUE(close(solution.objective.value_or(0), split.optimum()));
}

}  // namespace
}  // namespace conifer::test
