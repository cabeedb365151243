#include "backend/interior/interior_point.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backend/cones/barrier.hpp"
#include "backend/cones/cone_cuts.hpp"
#include "backend/interior/ldl/quasi_definite.hpp"
#include "dcp/conic/spectrum.hpp"
#include "dcp/conic/violation.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

Budget unlimited;

TEST(QuasiDefiniteSolver, SolvesSparseAndDenseSystems) {
  Random random(1);
  // The larger ones have supernodes, and blocks that go to BLAS.
  for (const auto& [size, density] : {std::pair(150, 0.01), {150, 0.05}, {150, 1.0}, {900, 0.01}, {500, 1.0}}) {
    std::vector<ldl::Position> pattern;
    std::vector<double> values;
    std::vector<int> signs;
    std::vector<double> b(size);  // The matrix times (0, 1, 2, ...).
    for (int i = 0; i < size; ++i) {
      signs.push_back(i % 3 == 0 ? 1 : -1);
      for (int j = 0; j <= i; ++j) {
        if (j < i && (signs[i] == signs[j] || !random.chance(density))) continue;
        pattern.push_back({j, i});
        values.push_back(j < i ? random.real(-1, 1) : signs[i] * random.real(0.01, 1));
        b[i] += values.back() * j;
        if (j < i) b[j] += values.back() * i;
      }
    }
    QuasiDefiniteSolver solver(pattern, signs, unlimited);
    ASSERT_TRUE(solver.factor(values, 1e-8, 1));
    solver.solve(b, 1e-15);
    for (int i = 0; i < size; ++i) EXPECT_NEAR(b[i], i, 1e-11 * size);
  }
}

TEST(Barriers, ScalingMapsZToSAndCentreIsCentral) {
  Random random(2);
  std::vector<std::pair<std::unique_ptr<Barrier>, int>> barriers;
  barriers.emplace_back(nonnegative_barrier(4), 4);
  barriers.emplace_back(second_order_barrier(7), 7);
  barriers.emplace_back(exponential_barrier(), 3);
  barriers.emplace_back(power_barrier(0.2), 3);
  barriers.emplace_back(semidefinite_barrier(3), 6);
  for (const auto& [barrier, size] : barriers) {
    std::vector<double> s(size);
    std::vector<double> result(size);
    barrier->centre(s);
    std::vector<double> z = s;
    ASSERT_TRUE(barrier->update({s, z}));
    barrier->shift({s, z}, {s, z}, 1, 0, result);
    EXPECT_LT(largest_magnitude(result), 1e-8);
    for (int k = 0; k < size; ++k) {
      s[k] += random.real(-0.15, 0.15);
      z[k] += random.real(-0.15, 0.15);
    }
    ASSERT_TRUE(barrier->update({s, z}));
    barrier->multiply(z, result);
    for (int k = 0; k < size; ++k) EXPECT_NEAR(result[k], s[k], 1e-8);
  }
}

TEST(ConeCuts, SeparateEveryOutsidePointAndNoInsideOne) {
  Random random(3);
  for (const Cone& cone :
       {Cone{ConeKind::second_order, 0, 4}, Cone{ConeKind::rotated, 0, 4}, Cone{ConeKind::exponential, 0, 3},
        Cone{ConeKind::power, 0, 3, {0.3, 0.7}}, Cone{ConeKind::semidefinite, 0, 6}}) {
    std::vector<std::vector<double>> inside;
    std::vector<std::vector<double>> cuts;
    const auto keep = [&](Point z) { cuts.emplace_back(z.begin(), z.end()); };
    const auto value = [](Point z, Point x) {
      return std::inner_product(z.begin(), z.end(), x.begin(), 0.0) / norm(z);
    };
    cuts_for(cone.kind).initial(cone, keep);
    for (int sample = 0; sample < 300; ++sample) {
      std::vector<double> x(cone.size);
      for (int k = 0; k < cone.size; ++k)
        x[k] = random.chance(0.1) ? 0 : random.real(cone.is_nonnegative(k) ? -0.3 : -2, 2);
      const double violation = cone_violation(cone, x, std::vector<double>(cone.size, 1));
      if (violation <= 0) inside.push_back(x);
      if (violation < 1e-3) continue;
      double deepest = 0;
      cuts_for(cone.kind).separate(cone, x, [&](Point z) {
        keep(z);
        deepest = std::min(deepest, value(z, x));
      });
      EXPECT_LT(deepest, 0) << name_of(cone.kind) << ::testing::PrintToString(x);
    }
    ASSERT_GT(inside.size(), 5U);
    double worst = 0;
    for (const auto& z : cuts) {
      for (const auto& x : inside) worst = std::min(worst, value(z, x));
    }
    EXPECT_GT(worst, -1e-12) << name_of(cone.kind);
  }
}

TEST(ConeCuts, AMatrixGetsTheDeepestCutOfItsWorstMinor) {
  Random random(5);
  constexpr int order = 5;
  const Cone cone{ConeKind::semidefinite, 0, triangle_index(order, 0)};
  for (int sample = 0; sample < 20; ++sample) {
    std::vector<double> x(cone.size);
    for (int k = 0; k < cone.size; ++k) x[k] = random.real(cone.is_nonnegative(k) ? 0 : -2, 2);
    double least = 0;
    for (int i = 0; i < order; ++i) {
      for (int j = 0; j < i; ++j) {
        const std::vector minor{x[triangle_index(j, j)], x[triangle_index(i, j)], x[triangle_index(i, i)]};
        least = std::min(least, symmetric_eigenvalues(minor, 2)[0]);
      }
    }
    double deepest = 0;
    cuts_for(cone.kind).separate(cone, x, [&](Point z) {
      if (std::ranges::count(z, 0.0) == cone.size - 3)
        deepest = std::min(deepest, std::inner_product(z.begin(), z.end(), x.begin(), 0.0));
    });
    EXPECT_LT(least, 0);
    EXPECT_NEAR(deepest, least, 1e-12);
  }
}

TEST(InteriorPoint, TellsOptimalFromInfeasibleAndUnbounded) {
  ConicProblem problem;
  const Affine t = Affine::variable(problem.add_variable());
  const Affine x = Affine::variable(problem.add_variable(2));
  problem.add_cone(ConeKind::exponential, {t, Affine::number(1), x});
  problem.cost = {1, 0};
  const ConicResult optimal = solve_conic(problem, unlimited);
  ASSERT_EQ(optimal.kind, ConicResult::Kind::optimal);
  EXPECT_TRUE(close(optimal.bound, std::exp(2), 1e-7));
  EXPECT_TRUE(close(optimal.reduced_costs[1], std::exp(2), 1e-4));
  Budget spent(Deadline::after(0));
  EXPECT_EQ(solve_conic(problem, spent).kind, ConicResult::Kind::unknown);
  problem.maximize = true;
  EXPECT_EQ(solve_conic(problem, unlimited).kind, ConicResult::Kind::unbounded);
  problem.upper[0] = 7;
  EXPECT_EQ(solve_conic(problem, unlimited).kind, ConicResult::Kind::infeasible);
}

TEST(Duals, AreTheSlopeOfTheOptimumInTheConstant) {
  for (const std::string model :
       {"minimize o: x + 2*y; s.t. c: x^2 + y^2 <= b;", "maximize o: log(x) + log(y); s.t. c: x + 3*y = b;",
        "maximize o: -x - y; s.t. c: log(x) + sqrt(y) >= b;", "minimize o: u + 2*v; s.t. c: u*v >= b;",
        "minimize o: u; s.t. c: (x - 1)^2 - 3*u^2 <= -b;", "minimize o: u + v; s.t. c: u^2*v >= b;"}) {
    const std::string printed =
        output("param b default 4; var x; var y; var u >= 0; var v >= 0;" + model +
               "param slope; param low; solve; let slope := c.dual * (if c.lb > 0 or c.ub > 0 then 1 else -1);"
               "let b := 3.99; solve; let low := o; let b := 4.01; solve; print 'ratio', slope / ((o - low) / 0.02);");
    EXPECT_NEAR(std::stod(printed.substr(printed.find("ratio") + 5)), 1, 1e-3) << model;
  }
}

}  // namespace
}  // namespace conifer::test
