// On-off strengthening against the enumeration of supports.

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "backend/driver/solve.hpp"
#include "backend/strengthen/switches.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/problems.hpp"

namespace conifer::test {
namespace {

constexpr std::array choices{Strengthen::automatic, Strengthen::none, Strengthen::perspective, Strengthen::blocks,
                             Strengthen::hull};

/// Switched variables under random links, knapsacks, prices and cones.
class OnOffInstance {
 public:
  explicit OnOffInstance(int seed) : random_(seed), size_(random_.integer(3, 5)) {
    add_switched_variables();
    Affine count;
    Affine sum;
    for (int j = 0; j < size_; ++j) {
      count.add(on_[j], seed % 5 == 0 ? random_.integer(1, 2) : 1);
      sum.add(x_[j]);
    }
    if (random_.chance(0.85)) problem.add_row(count, random_.chance(0.15) ? 2 : -infinity, random_.integer(2, 3));
    if (random_.chance(0.7)) problem.add_row(sum, 1, random_.chance(0.5) ? 1 : infinity);
    if (random_.chance(0.1)) problem.add_row(on_[0] + on_[1], -infinity, 1);
    for (int k = random_.chance(0.3) ? 2 : 1; k > 0; --k) add_nonlinearity();
  }

  ConicProblem problem;

 private:
  void add_switched_variables() {
    const bool has_prices = random_.chance(0.3);
    const int kind = random_.integer(0, 3);
    for (int j = 0; j < size_; ++j) {
      const Affine z = Affine::variable(problem.add_variable(0, 1, true));
      const bool flipped = random_.chance(0.2);
      problem.cost.back() = has_prices ? (flipped ? -1 : 1) * random_.real(0, 0.3) : 0;
      on_.push_back(flipped ? Affine::number(1) - z : z);
      const double least = kind == 0 ? -random_.real(0.5, 2) : kind == 1 ? random_.real(0.05, 0.4) : 0;
      x_.push_back(Affine::variable(problem.add_variable(least < 0 ? -infinity : 0)));
      problem.cost.back() = random_.real(-1, 0.3);
      problem.add_row(x_[j] - random_.real(0.6, 2) * on_[j], -infinity, 0);
      if (least != 0) problem.add_row(x_[j] - least * on_[j], 0, infinity);
    }
    if (random_.chance(0.25)) x_.push_back(Affine::variable(problem.add_variable(-1, 1)));
  }

  Affine epigraph() {
    const int t = problem.add_variable();
    problem.cost[t] = random_.real(0.2, 1);
    return Affine::variable(t);
  }

  /// Dense, singular, or a factor model.
  std::vector<Affine> bases() {
    std::vector<Affine> result(random_.chance(0.4) ? 2 : x_.size() + 1);
    const bool shifted = random_.chance(0.3);
    for (Affine& base : result) {
      for (const Affine& x : x_) base.add(x, random_.chance(0.2) ? 0 : random_.real(-1, 1));
      base.constant = shifted ? random_.real(-0.5, 0.5) : 0;
    }
    const double share = random_.real(0, 1.5);
    for (const Affine& x : x_) {
      if (random_.chance(share)) result.push_back(random_.real(0.3, 1) * x);
    }
    return result;
  }

  void add_cone(ConeKind kind, std::vector<Affine> heads) {
    for (Affine& base : bases()) heads.push_back(std::move(base));
    problem.add_cone(kind, std::move(heads));
  }

  void add_nonlinearity() {
    const Affine one = Affine::number(1);
    switch (random_.integer(0, 6)) {
      case 0: return add_cone(ConeKind::second_order, {random_.real(0.5, 1.5) * one});
      case 1: return add_cone(ConeKind::second_order, {epigraph()});
      case 2: return add_cone(ConeKind::second_order, {0.8 * one + 0.3 * x_[0] + 0.2 * x_[1]});
      case 3: return add_cone(ConeKind::rotated, {epigraph(), 0.5 * one});
      case 4: return add_cone(ConeKind::rotated, {epigraph(), 3 * one + x_[0]});
      case 5:
        for (const Affine& base : bases()) problem.add_cone(ConeKind::rotated, {epigraph(), one, base});
        return;
      default:
        problem.add_cone(ConeKind::exponential, {epigraph(), one, random_.real(-2, 2) * x_[0]});
        problem.add_cone(ConeKind::exponential, {x_[1] + 3 * one, one, -epigraph()});
        problem.add_cone(ConeKind::power, {epigraph(), one, x_[2] - 0.3 * one}, {0.4, 0.6});
        problem.add_cone(ConeKind::second_order, {epigraph(), one, x_[0]});
        problem.add_cone(ConeKind::rotated, {x_[2] + 3 * one, one, epigraph()});
    }
  }

  Random random_;
  int size_;
  std::vector<Affine> x_;
  std::vector<Affine> on_;
};

/// Where the continuous relaxation ends, as a minimisation.
double relaxation(const ConicProblem& problem, Strengthen choice) {
  const Solution solution = conifer::solve(problem, {.relax = true, .strengthen = choice});
  EXPECT_EQ(solution.status, Status::optimal);
  return solution.objective.value_or(NAN);
}

TEST(Strengthening, EveryChoiceFindsTheEnumeratedOptimumAboveItsRelaxation) {
  std::array<int, choices.size()> gains{};
  const int count = cases(120);
  for (int seed = 0; seed < count; ++seed) {
    SCOPED_TRACE(seed);
    const ConicProblem problem = OnOffInstance(seed).problem;
    const Enumerated best = enumerate(problem);
    for (std::size_t k = 0; k < choices.size(); ++k) {
      SCOPED_TRACE(k);
      EXPECT_TRUE(agrees(problem, {.strengthen = choices[k]}, best));
      if (best.x.empty()) continue;
      const double plain = relaxation(problem, Strengthen::none);
      const double strong = relaxation(problem, choices[k]);
      EXPECT_GE(strong, plain - 1e-5);
      EXPECT_LE(strong, best.value + 1e-5);
      gains[k] += static_cast<int>(strong > plain + 1e-3);
    }
    EXPECT_TRUE(agrees(problem, {.method = Method::branch_cut}, best));
  }
  for (std::size_t k = 0; k < choices.size(); ++k) EXPECT_EQ(gains[k] > count / 4, choices[k] != Strengthen::none) << k;
}

/// The minimum variance portfolios of Jeon, Linderoth and Miller, section 4.1.1.
ConicProblem minimum_variance(int seed, double diagonal, double block) {
  constexpr int n = 10;
  Random random(seed);
  ConicProblem problem;
  Affine budget;
  Affine count;
  Affine gain;
  for (int j = 0; j < n; ++j) budget.add(Affine::variable(problem.add_variable(0, 1)));
  for (int j = 0; j < n; ++j) {
    const Affine z = Affine::variable(problem.add_variable(0, 1, true));
    problem.add_row(Affine::variable(j) - z, -infinity, 0);
    count.add(z);
    gain.add(Affine::variable(j), random.real(-0.02, 0.5));
  }
  problem.add_row(budget, 1, 1);
  problem.add_row(count, -infinity, 0.4 * n);
  problem.add_row(gain, random.real(0, 0.02), infinity);
  std::vector<Affine> members{Affine::variable(problem.add_variable()), Affine::number(0.5)};
  problem.cost.back() = 1;
  for (int i = 0; i < n; ++i) {
    Affine& row = members.emplace_back();
    for (int j = 0; j < n; ++j) row.add(Affine::variable(j), random.real(-5, 5));
    members.push_back(std::sqrt(random.real(0, diagonal)) * Affine::variable(i));
    if (i % 2 == 1)
      members.push_back(std::sqrt(random.real(0, block)) * (Affine::variable(i - 1) + Affine::variable(i)));
  }
  problem.add_cone(ConeKind::rotated, members);
  return problem;
}

/// Mean root gaps, as shares of the optimum.
struct Gaps {
  double plain = 0;
  double diagonal = 0;
  double surfaces = 0;
  double hull = 0;
};

Gaps mean_gaps(double diagonal, double block) {
  constexpr int count = 20;
  Gaps gaps;
  for (int seed = 0; seed < count; ++seed) {
    const ConicProblem problem = minimum_variance(seed, diagonal, block);
    const double best = conifer::solve(problem, {.strengthen = Strengthen::none}).objective.value_or(NAN);
    const auto gap = [&](Strengthen choice) { return 1 - relaxation(problem, choice) / best; };
    const Gaps own{gap(Strengthen::none), gap(Strengthen::perspective), gap(Strengthen::blocks), gap(Strengthen::hull)};
    EXPECT_LE(own.hull, own.surfaces + 1e-5) << seed;
    EXPECT_LE(own.surfaces, own.diagonal + 1e-5) << seed;
    EXPECT_GE(std::min(own.hull, own.diagonal), -2e-5) << seed;
    for (const auto member : {&Gaps::plain, &Gaps::diagonal, &Gaps::surfaces, &Gaps::hull})
      gaps.*member += own.*member / count;
  }
  fmt::print("diagonal {:3}, blocks {:3}: gaps {:.3f} plain, {:.3f} diagonal, {:.3f} surfaces, {:.3f} hull\n", diagonal,
             block, gaps.plain, gaps.diagonal, gaps.surfaces, gaps.hull);
  return gaps;
}

TEST(Strengthening, DiagonalsAndBlocksHelpWhereTheyDominateAndBlocksNeverHurt) {
  const Gaps neither = mean_gaps(0, 0);
  const Gaps diagonal = mean_gaps(100, 0);
  const Gaps blocks = mean_gaps(0, 100);
  const auto closed = [](const Gaps& gaps) { return 1 - gaps.diagonal / gaps.plain; };
  EXPECT_LT(closed(neither), 0.15);
  EXPECT_GT(closed(diagonal), 0.6);
  EXPECT_GT(closed(diagonal), 1.5 * closed(blocks));
  EXPECT_LT(blocks.surfaces, 0.85 * blocks.diagonal);
}

TEST(Strengthening, SwitchesAreFoundThroughChainsSumsAndComplements) {
  ConicProblem problem;
  const auto continuous = [&](double lower) { return Affine::variable(problem.add_variable(lower)); };
  const std::array x{continuous(0), continuous(0), continuous(0), continuous(-infinity), continuous(0)};
  const std::array z{Affine::variable(problem.add_variable(0, 1, true)),
                     Affine::variable(problem.add_variable(0, 1, true))};
  problem.add_row(x[0] + x[1] - 4 * z[0], -infinity, 0);
  problem.add_row(x[2] - 2 * x[1], -infinity, 0);
  problem.add_row(x[3] + 3 * z[1], -infinity, 3);
  problem.add_row(x[3] - 2 * z[1], -2, infinity);
  problem.add_row(x[4] - z[0] - z[1], -infinity, 0);
  Budget budget;
  const Switches switches = find_switches(problem, budget);
  for (const int j : {0, 1, 2, 3}) {
    const Switch found = switches[j].value_or(Switch{-1, false, 1, {}});
    EXPECT_EQ(found.binary, j < 3 ? 5 : 6);
    EXPECT_EQ(found.complemented, j == 3);
    EXPECT_EQ(found.rest, 0);
  }
  EXPECT_FALSE(switches[4]);
}

TEST(Strengthening, ASeparableTermGetsItsConvexHull) {
  // With x fixed at 1/2, the hull's value is the least over z of z f(x / z) + (1 - z) f(0) + z, at z = 1/2 or above.
  const std::vector<std::pair<std::string, double (*)(double)>> terms{
      {"x^2", [](double x) { return x * x; }},
      {"x^3", [](double x) { return x * x * x; }},
      {"exp(2*x)", [](double x) { return std::exp(2 * x); }},
      {"-3*log(1 + 4*x)", [](double x) { return -3 * std::log(1 + 4 * x); }},
      {"-sqrt(x + 0.1)", [](double x) { return -std::sqrt(x + 0.1); }}};
  for (const auto& [text, f] : terms) {
    double expected = HUGE_VAL;
    for (int step = 1; step <= 20000; ++step) {
      const double z = 0.05 + 0.95 * step / 20000;
      expected = std::min(expected, z * f(0.5 / z) + (1 - z) * f(0) + z);
    }
    // Two copies that share the load, so that presolve can fix nothing.
    std::string second = text;
    second[second.rfind('x')] = 'y';
    const std::string model = fmt::format(
        "var x >= 0; var y >= 0; var u binary; var v binary; s.t. a: x <= 10*u; s.t. b: y <= 10*v; s.t. c: x + y = 1;"
        "minimize o: {} + {} + u + v;",
        text, second);
    EXPECT_TRUE(close(solve(model, {"--relax", "--strengthen", "perspective"}).objective, 2 * expected, 1e-4)) << text;
  }
}

TEST(Strengthening, TheLogAndCheckSayWhatItDid) {
  for (const char* command : {"check", "solve"}) {
    const Exit run = conifer({command, project_file("models/best_subset.mod")});
    EXPECT_TRUE(contains(run.out + run.errors, "Strengthened: the diagonal of 1 quadratic over 8 switched variables"));
    EXPECT_TRUE(contains(run.out + run.errors, "moves the root bound from"));
  }
  EXPECT_FALSE(contains(conifer({"solve", project_file("models/best_subset.mod"), "--relax"}).errors, "Strengthened"));
}

}  // namespace
}  // namespace conifer::test
