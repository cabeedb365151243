// The dense node solver against enumeration and the interior-point method.

#include <cmath>

#include "backend/driver/solve.hpp"
#include "backend/relaxation/on_off/active_set.hpp"
#include "backend/relaxation/on_off/groups/edges.hpp"
#include "backend/relaxation/on_off/groups/reader.hpp"
#include "backend/strengthen/quadratics.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/problems.hpp"

namespace conifer::test {
namespace {

/// A few assets, each switched in one of the ways of practice, under random side rows and risks.
class RandomAssets {
 public:
  explicit RandomAssets(int seed) : random_(seed) {
    const int common_kind = random_.integer(0, kinds - 1);
    const bool is_mixed = random_.chance(0.3);
    while (leads_.size() < 2 || (leads_.size() < 6 && assignments_ <= 12))
      add_asset(is_mixed ? random_.integer(0, kinds - 1) : common_kind);
    if (random_.chance(0.2)) leads_.push_back(continuous(-infinity, infinity));
    if (random_.chance(0.8)) problem.add_row(sum_of(switches_, false), -infinity, random_.integer(1, 3));
    if (random_.chance(0.6)) problem.add_row(sum_of(leads_, false), 0.5, random_.chance(0.5) ? 0.5 : infinity);
    if (!amounts_.empty() && random_.chance(0.7))
      problem.add_row(sum_of(amounts_, false), -infinity, random_.real(0.4, 2));
    for (int k = random_.integer(0, 3); k > 0; --k) add_side_row();
    const bool is_a_fit = random_.chance(0.1);
    if (is_a_fit) {
      std::ranges::fill(problem.cost, 0);
      add_cone(ConeKind::second_order, {continuous(-infinity, infinity, 1.5)}, true);
    } else {
      add_risk(true);
    }
    if (random_.chance(0.35)) add_risk(false);
  }

  ConicProblem problem;

 private:
  static constexpr int kinds = 9;

  Affine continuous(double lower, double upper, double cost = 0) {
    const int j = problem.add_variable(lower, upper);
    problem.cost[j] = cost;
    return Affine::variable(j);
  }

  /// 1 where it is on.
  Affine new_switch() {
    const Affine z = Affine::variable(problem.add_variable(0, 1, true));
    problem.cost.back() = random_.chance(0.4) ? random_.real(-0.05, 0.15) : 0;
    assignments_ *= 2;
    return switches_.emplace_back(random_.chance(0.15) ? Affine::number(1) - z : z);
  }

  void at_most(const Affine& small, const Affine& large) { problem.add_row(small - large, -infinity, 0); }
  Affine reach(const Affine& on) { return (random_.chance(0.1) ? 200 : random_.real(0.4, 1.5)) * on; }

  Affine distance(const Affine& lead, double from) {
    const Affine t =
        continuous(random_.chance(0.5) ? 0 : -infinity, infinity, random_.chance(0.5) ? random_.real(0, 0.2) : 0);
    at_most(lead - Affine::number(from), t);
    at_most(Affine::number(from) - lead, t);
    return amounts_.emplace_back(t);
  }

  void add_asset(int kind) {
    const bool is_signed = kind == 2 || kind == 3;
    const double held = random_.chance(0.7) ? random_.real(0, 0.5) : 0;
    if (kind == 7) {
      leads_.push_back(0.25 * Affine::variable(problem.add_variable(random_.integer(-1, 0), 2, true)));
      problem.cost.back() = random_.real(-0.25, 0.1);
      assignments_ *= 3;
      if (random_.chance(0.5)) distance(leads_.back(), held);
      if (switches_.empty() || random_.chance(0.3)) at_most(leads_.back(), reach(new_switch()));
      return;
    }
    const Affine w = leads_.emplace_back(continuous(is_signed ? -infinity : 0, infinity, random_.real(-1, 0.3)));
    if (kind == 2) return at_most(distance(w, 0), reach(new_switch()));
    if (kind == 3) return add_two_books(w);
    if (kind == 6) return at_most(distance(w, held), reach(new_switch()));
    const bool shares_switch = kind == 8 && !switches_.empty() && random_.chance(0.6);
    const Affine on = shares_switch ? switches_.back() : new_switch();
    at_most(w, reach(on));
    if (kind == 1 || (kind == 8 && random_.chance(0.3))) at_most(random_.real(0.1, 0.35) * on, w);
    if (kind == 4) distance(w, held);
    if (kind == 5) at_most(distance(w, held), reach(new_switch()));
  }

  void add_two_books(const Affine& w) {
    const std::array parts{continuous(0, infinity), continuous(0, infinity, random_.real(0, 0.1))};
    const std::array on{new_switch(), new_switch()};
    problem.add_row(w - parts[0] + parts[1], 0, 0);
    for (const int k : {0, 1}) at_most(amounts_.emplace_back(parts[k]), reach(on[k]));
    if (random_.chance(0.6)) problem.add_row(on[0] + on[1], -infinity, 1);
  }

  Affine sum_of(const std::vector<Affine>& parts, bool is_random) {
    Affine sum;
    for (const Affine& part : parts) sum.add(part, !is_random ? 1 : random_.chance(0.35) ? 0 : random_.real(-1, 1));
    return sum;
  }

  void add_side_row() {
    const int kind = random_.integer(0, 4);
    const Affine pair = switches_.front() + switches_.back();
    if (kind == 0) problem.add_row(pair, -infinity, 1);
    if (kind == 1) problem.add_row(pair, 1, random_.chance(0.3) ? 1 : infinity);
    if (kind == 2) problem.add_row(sum_of(leads_, true), -random_.real(0, 0.2), random_.real(0, 0.2));
    if (kind == 3)
      problem.add_row(sum_of(leads_, true) + 0.3 * sum_of(switches_, true), -infinity, random_.real(0, 0.4));
    if (kind == 4) problem.add_row(sum_of(amounts_, true) + sum_of(switches_, true), -random_.real(0, 0.5), infinity);
  }

  /// A full matrix, or a factor model. The first risk holds every lead back, so that the problem is bounded.
  std::vector<Affine> bases(bool is_definite) {
    const bool has_diagonal = random_.chance(0.5);
    const bool is_shifted = random_.chance(0.3);
    std::vector<Affine> result(has_diagonal || !is_definite ? 2 : leads_.size() + 2);
    for (Affine& base : result) {
      for (const Affine& lead : leads_) base.add(lead, random_.real(-1, 1));
    }
    for (const Affine& lead : leads_) {
      if (has_diagonal) result.push_back(random_.real(0.4, 1) * lead);
    }
    for (Affine& base : result) base.constant = is_shifted ? random_.real(-0.4, 0.4) : 0;
    return result;
  }

  void add_cone(ConeKind kind, std::vector<Affine> members, bool is_definite) {
    for (Affine& base : bases(is_definite)) members.push_back(std::move(base));
    problem.add_cone(kind, std::move(members));
  }

  void add_risk(bool is_first) {
    const Affine one = Affine::number(1);
    const auto epigraph = [&](double least_cost) {
      return continuous(-infinity, infinity, least_cost + random_.real(0, 0.8));
    };
    switch (random_.integer(0, is_first ? 4 : 7)) {
      case 0: return add_cone(ConeKind::second_order, {random_.real(0.5, 1.5) * one}, is_first);
      case 1:
        for (const Affine& base : bases(is_first))
          problem.add_cone(ConeKind::rotated, {epigraph(0.3), 0.5 * one, base});
        return;
      case 2: {
        const Affine risk = epigraph(0.2);
        problem.add_row(risk, -infinity, 3);
        return add_cone(ConeKind::second_order, {risk}, is_first);
      }
      case 5:
        return add_cone(ConeKind::second_order, {random_.chance(0.5) ? epigraph(0.1) : one + 0.3 * leads_[0]}, false);
      case 6:
      case 7:
        for (const Affine& margin : bases(false)) {
          const Affine loss = epigraph(0.2);
          const std::array parts{continuous(0, infinity), continuous(0, infinity)};
          problem.add_cone(ConeKind::exponential, {parts[0], one, -loss});
          problem.add_cone(ConeKind::exponential, {parts[1], one, 3 * margin - loss});
          problem.add_row(parts[0] + parts[1], -infinity, 1);
        }
        return;
      default: return add_cone(ConeKind::rotated, {epigraph(0.2), 0.5 * one}, is_first);
    }
  }

  Random random_;
  std::vector<Affine> leads_;
  std::vector<Affine> switches_;
  std::vector<Affine> amounts_;
  int assignments_ = 1;
};

TEST(OnOffNodes, SearchesUnderRandomSideRowsFindTheEnumeratedOptimum) {
  const int count = cases(300);
  for (int seed = 0; seed < count; ++seed) {
    const ConicProblem problem = RandomAssets(seed).problem;
    const Enumerated best = enumerate(problem);
    EXPECT_TRUE(agrees(problem, {}, best)) << seed;
    // Without heuristics and the optional presolve, the nodes decide more.
    EXPECT_TRUE(agrees(problem, {.pieces = Pieces::none()}, best)) << seed;
  }
}

/// With the integers fixed, the hulls add nothing, so the interior-point method must agree. One solver takes all
/// assignments in turn, as in a tree.
TEST(OnOffNodes, WarmSolvesWithFixedIntegersMatchTheConicOptimum) {
  const int count = cases(200);
  int solves = 0;
  int converged = 0;
  for (int seed = 0; seed < count; ++seed) {
    const ConicProblem problem = RandomAssets(seed).problem;
    Budget budget;
    const std::optional<OnOffReading> reading = read_on_off_problem(problem, budget);
    if (!reading) continue;
    ActiveSet solver(reading->problem, problem.lower, problem.upper, budget);
    Random random(seed);
    for (int turn = 0; turn < 5; ++turn) {
      ConicProblem fixed = problem;
      for (const int j : problem.integer_columns()) {
        fixed.lower[j] = fixed.upper[j] =
            random.integer(static_cast<int>(problem.lower[j]), static_cast<int>(problem.upper[j]));
        solver.set_bounds(j, fixed.lower[j], fixed.upper[j]);
      }
      const double optimum = conifer::solve(fixed, {.gap = 1e-7, .relax = true}).objective.value_or(infinity);
      const bool is_solved = solver.solve({.accuracy = 1e-7, .feasibility = 1e-9});
      const double slack = 1e-5 * (1 + std::abs(optimum));
      const double bound = reading->objective.outer(solver.bound());
      EXPECT_LE(bound, optimum + slack) << seed;
      EXPECT_TRUE(!is_solved || bound == optimum || bound >= optimum - (reading->objective.is_root ? 100 : 1) * slack)
          << seed;
      ++solves;
      converged += static_cast<int>(is_solved);
    }
  }
  EXPECT_GT(solves, 3 * count);
  EXPECT_GT(converged, 0.98 * solves);
}

TEST(OnOffNodes, ABoundOnAnIntegerLeavesItsGroupUnboundedWhereItWas) {
  // At (-1, 1), the terms are -2.5, 2.25 and 1.5.
  EXPECT_TRUE(close(optimum("var x integer >= -3 <= 0; var y integer >= 0 <= 2;"
                            "minimize o: 0.5 + 2*x - y + (0.5 - x)^2 + norm1(1.5*x + 3*y - 1.5, 3*x + 1.5);"
                            "s.t. c: (0.5 + 1.5*x + y)^2 - 2.5*x <= 14;"),
                    1.25));
}

TEST(OnOffNodes, EdgesHoldTheMinimumOfEveryLinearFunction) {
  for (int seed = 0; seed < cases(300); ++seed) {
    Random random(seed);
    SmallPolyhedron polyhedron{.dimension = random.integer(1, most_continuous_in_a_group)};
    ConicProblem problem;
    SmallVector cost{};
    for (int k = 0; k < polyhedron.dimension; ++k) {
      SmallVector axis{};
      axis[k] = 1;
      polyhedron.add(axis, {-2, 3});
      problem.add_variable(-2, 3);
      problem.cost[k] = cost[k] = random.real(-1, 1);
      polyhedron.pressure[k] = random.chance(0.5) ? -std::copysign(1, cost[k]) : 0;
    }
    // Small whole numbers make degenerate vertices and parallel faces common.
    for (int row = random.integer(0, 5); row > 0; --row) {
      SmallVector normal{1};
      Affine body = Affine::variable(0);
      for (int k = 1; k < polyhedron.dimension; ++k) body.add(Affine::variable(k), normal[k] = random.integer(-2, 2));
      const double upper = random.integer(-2, 2);
      const Interval sides{random.chance(0.3) ? upper - random.integer(0, 2) : -infinity, upper};
      polyhedron.add(normal, sides);
      problem.add_row(body, sides.lower, sides.upper);
    }
    double least = infinity;
    for (const Edge& edge : find_edges(polyhedron).value_or(std::vector<Edge>())) {
      for (const double end : {edge.range.lower, edge.range.upper})
        least = std::min(least, inner_product(cost, edge.at(end)));
    }
    const double optimum = conifer::solve(problem).objective.value_or(infinity);
    EXPECT_TRUE(least == optimum || std::abs(least - optimum) < 1e-7) << seed << ": " << least << ", not " << optimum;
  }
}

}  // namespace
}  // namespace conifer::test
