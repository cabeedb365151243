// The optional pieces of the search against enumeration.

#include <fmt/format.h>

#include "backend/cuts/separator.hpp"
#include "backend/driver/solve.hpp"
#include "backend/presolve/presolve.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/market_split.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/random_problems.hpp"
#include "tests/support/structured_problems.hpp"

namespace conifer::test {
namespace {

constexpr Piece optional_piece(int turn) {
  constexpr int first = static_cast<int>(first_optional_piece);
  return static_cast<Piece>(first + turn % (static_cast<int>(piece_names.size()) - first));
}

TEST(Pieces, AgreeWithEnumerationAloneTogetherAndLeftOut) {
  int infeasible = 0;
  const int count = cases(240);
  for (int seed = 0; seed < count; ++seed) {
    const ConicProblem problem = random_problem(seed);
    const Enumerated best = enumerate(problem);
    infeasible += static_cast<int>(best.x.empty());
    EXPECT_TRUE(agrees(problem, {.seed = seed}, best)) << "seed " << seed;
    EXPECT_TRUE(agrees(problem, {.pieces = Pieces::none()}, best)) << "seed " << seed << " with none";
    // Without heuristics the cutoff comes late, so the known solution guards more steps.
    const Pieces exact = Pieces().without({Piece::rounding, Piece::diving, Piece::swapping, Piece::pump, Piece::rens,
                                           Piece::rins, Piece::mutation, Piece::jumping});
    EXPECT_TRUE(agrees(problem, {.method = Method::branch_cut, .pieces = exact}, best))
        << "seed " << seed << " without heuristics";
    const auto method = static_cast<Method>(2 + seed / 8 % 5);
    EXPECT_TRUE(agrees(problem, {.method = method}, best)) << "seed " << seed << " with another method";
    for (int turn = seed / 8 * 6; turn < seed / 8 * 6 + 6; ++turn) {
      const Piece piece = optional_piece(turn);
      Pieces alone = Pieces::none();
      alone.set(piece, true);
      SCOPED_TRACE(fmt::format("seed {}, {}", seed, piece_names[static_cast<std::size_t>(piece)]));
      EXPECT_TRUE(agrees(problem, {.pieces = alone}, best));
      EXPECT_TRUE(agrees(problem, {.pieces = Pieces().without({piece})}, best));
    }
  }
  EXPECT_GT(infeasible, 0);
  EXPECT_LT(infeasible, count / 4);
}

TEST(Pieces, ThoseOfLargeTreesAgreeWithEnumerationToo) {
  const Pieces exact = Pieces().without({Piece::rounding, Piece::diving, Piece::swapping, Piece::pump, Piece::rens,
                                         Piece::rins, Piece::mutation, Piece::jumping});
  for (int seed = 0; seed < cases(200); ++seed) {
    const ConicProblem problem = seed % 3 == 0 ? random_problem(seed / 3) : structured_problem(seed);
    const Enumerated best = enumerate(problem);
    SCOPED_TRACE(fmt::format("seed {}", seed));
    EXPECT_TRUE(agrees(problem, {.is_eager = true, .seed = seed}, best));
    EXPECT_TRUE(agrees(problem, {.is_eager = true, .pieces = exact.without({Piece::clause_search})}, best));
    for (int turn = seed / 7 * 6; turn < seed / 7 * 6 + 6; ++turn) {
      const Piece piece = optional_piece(turn);
      SCOPED_TRACE(piece_names[static_cast<std::size_t>(piece)]);
      EXPECT_TRUE(agrees(problem, {.is_eager = true, .pieces = exact.without({piece})}, best));
    }
    // Some act only through another: deep cuts after a restart, nogoods from proofs, orbitopes in a symmetry.
    for (const auto& [piece, host] : {std::pair{Piece::clause_search, Piece::clause_search},
                                      {Piece::nogoods, Piece::conflicts},
                                      {Piece::orbitopes, Piece::symmetry},
                                      {Piece::disjunctions, Piece::restarts}}) {
      Pieces both = Pieces::none();
      both.set(piece, true);
      both.set(host, true);
      EXPECT_TRUE(agrees(problem, {.is_eager = true, .pieces = both}, best))
          << piece_names[static_cast<std::size_t>(piece)];
    }
  }
}

/// The most violated cut that a separator finds at the optimum of a linear problem's relaxation, if it is violated.
std::optional<Affine> deepest_cut(const ConicProblem& problem, Separator& separator) {
  Budget budget;
  Domain domain(problem, budget);
  LinearProgram lp(problem, budget);
  if (!domain.propagate() || lp.solve() != LpStatus::optimal) return std::nullopt;
  const Implications implications(problem, domain, true, budget);
  std::optional<Affine> deepest;
  separator.separate(
      {lp, problem, problem.integer, domain.lower(), domain.upper(), implications, lp.row_count(), true, true},
      [&](const Affine& cut) {
        if (cut.at(lp.point()) > (deepest ? deepest->at(lp.point()) : 1e-4)) deepest = cut;
      });
  return deepest;
}

TEST(Pieces, EachSeparatorFindsCutsThatNoIntegerPointViolates) {
  for (const auto make : {make_gomory, make_mir, make_covers, make_flow_covers, make_cliques, make_implied_bounds,
                          make_zero_half, make_hull_cuts, make_sequencing}) {
    int found = 0;
    for (int seed = 0; seed < cases(800) && found < cases(25); ++seed) {
      ConicProblem problem = seed % 2 == 0 ? random_problem(seed / 2) : structured_problem(seed / 2);
      const std::optional<Affine> cut =
          problem.cones.empty() && problem.sets.empty() ? deepest_cut(problem, *make()) : std::nullopt;
      if (!cut) continue;
      ++found;
      std::fill(problem.cost.begin(), problem.cost.end(), 0);
      for (const Entry& term : cut->terms) problem.cost[term.index] -= term.value;
      // Rounding error must not make the enumeration unbounded.
      for (double& upper : problem.upper) upper = std::min(upper, 1000.0);
      EXPECT_GE(enumerate(problem).value - cut->constant, -1e-6) << "seed " << seed;
    }
    EXPECT_GE(found, 10);
  }
}

TEST(Pieces, PresolveKeepsTheOptimumAndEachReductionActs) {
  for (const Piece piece : {Piece::coefficients, Piece::duplicates, Piece::implied_integers, Piece::probing,
                            Piece::dominated_columns, Piece::clique_merging}) {
    Pieces alone = Pieces::none();
    alone.set(piece, true);
    int acted = 0;
    for (int seed = 0; seed < cases(140); ++seed) {
      const ConicProblem problem = seed % 2 == 0 ? random_problem(seed / 2) : structured_problem(seed / 2);
      Budget budget;
      const std::optional<Presolved> plain = presolve(problem, budget, Pieces::none());
      const std::optional<Presolved> reduced = presolve(problem, budget, alone);
      if (!plain || !reduced || plain->problem == reduced->problem) continue;
      ++acted;
      const Solution solution = conifer::solve(reduced->problem, {.pieces = Pieces::none()});
      const Enumerated best = enumerate(problem);
      ASSERT_EQ(solution.status == Status::infeasible, best.x.empty()) << "seed " << seed;
      if (!best.x.empty()) {
        EXPECT_TRUE(close(problem.objective(reduced->undo.restore(solution.x)), best.value)) << "seed " << seed;
      }
    }
    EXPECT_GT(acted, 0) << piece_names[static_cast<std::size_t>(piece)];
  }
}

/// Half of an odd number of like binaries, which only branching can rule out.
const char* const parity =
    "var z{1..15} binary; var t >= 0; minimize o: t; s.t. a: 2 * sum{j in 1..15} z[j] - 15 <= t;"
    "s.t. b: 15 - 2 * sum{j in 1..15} z[j] <= t;";
const char* const only_branching =
    "duplicates,implied-integers,gomory,mir,covers,flow-covers,conflicts,nogoods,clause-search,dominated-columns,zero-"
    "half";

TEST(Pieces, SymmetryShrinksATreeOfLikeBinaries) {
  const Result with = solve(parity, {"--without", only_branching});
  const Result without = solve(parity, {"--without", fmt::format("{},symmetry", only_branching)});
  EXPECT_TRUE(close(with.objective, 1));
  EXPECT_TRUE(close(without.objective, 1));
  EXPECT_LT(10 * with.nodes, without.nodes);
}

TEST(Pieces, ARestartDropsWhatTheRootFixedAndKeepsTheOptimum) {
  const MarketSplit split(7, 20);
  // The dear binaries can stand in for a choice, but each costs more than any solution does.
  std::string model = split.model();
  model.replace(model.rfind(';'), 1, " + sum{d in 1..100} (1e4 + d) * dear[d];");
  const Folder folder;
  write("m.mod",
        "var dear{1..100} binary;" + model +
            "s.t. some{j in 0..3}: sum{k in 0..19} z[k] + z[j] + sum{d in 1..100} (1 + (d + j) mod 3) * dear[d] >= 1;");
  const Exit run =
      conifer({"solve", "m.mod", "--threads", "1", "--json", "result", "--without", "dominated-columns,clause-search"});
  EXPECT_TRUE(contains(run.errors, "Restarting"));
  EXPECT_TRUE(close(parse_result(read("result")).objective, split.optimum()));
}

TEST(Pieces, AnUnknownOneIsRefusedWithTheList) {
  const Exit run = conifer({"solve", project_file("models/facility.mod"), "--without", "gomory,magic"});
  EXPECT_TRUE(refused(run, "flow-covers, cliques"));
  EXPECT_TRUE(contains(run.errors, "not `magic`"));
}

TEST(Memory, ALimitStopsTheSearchWithItsIncumbent) {
  const Result stopped = solve(parity, {"--without", only_branching, "--memory-limit", "1"});
  EXPECT_EQ(stopped.status, "memory_limit");
  EXPECT_TRUE(close(stopped.objective, 1));
}

TEST(Memory, NearTheLimitTheSearchTurnsDepthFirstAndStillEnds) {
  for (int seed = 0; seed < 40; seed += 8) {
    const ConicProblem problem = random_problem(seed);
    // The first solve brings in all the memory that the second needs.
    conifer::solve(problem, {.pieces = Pieces::none()});
    Hooks hooks;
    std::string log;
    hooks.message = [&](const std::string& line) { log += line; };
    const Solution solution =
        conifer::solve(problem, {.memory_limit = 1.24 * resident_megabytes(), .pieces = Pieces::none()}, hooks);
    EXPECT_TRUE(close(solution.objective.value_or(0), enumerate(problem).value));
    EXPECT_EQ(solution.status, Status::optimal);
    EXPECT_TRUE(contains(log, "depth-first"));
  }
}

}  // namespace
}  // namespace conifer::test
