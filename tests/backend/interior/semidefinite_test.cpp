#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "backend/interior/certificate.hpp"
#include "backend/interior/matrix_cone.hpp"
#include "backend/interior/matrix_path.hpp"
#include "dcp/conic/spectrum.hpp"
#include "dcp/conic/violation.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// Without the embedding to fall back on.
ConicResult by_path_alone(const ConicProblem& problem) {
  Budget budget;
  return matrix_path(problem, budget)->run(tolerance::accurate, [&](ConicResult claim) {
    certify(problem, claim);
    return claim;
  });
}

/// The sum of v v' over some of the vectors, as a triangle.
std::vector<double> projection_on(std::span<const Eigenpair> pairs, int order) {
  std::vector<double> triangle(triangle_index(order, 0));
  for (const Eigenpair& pair : pairs) {
    for (int i = 0; i < order; ++i) {
      for (int j = 0; j <= i; ++j) triangle[triangle_index(i, j)] += pair.vector[i] * pair.vector[j];
    }
  }
  return triangle;
}

std::vector<double> random_values(Random& random, int size, double density = 1) {
  std::vector<double> values(size);
  for (double& value : values) value = random.chance(density) ? random.real(-1, 1) : 0;
  return values;
}

/// Sparse, dense, of rank one, or in two rows and their columns.
std::vector<double> random_coefficient(Random& random, int order) {
  if (random.chance(0.2)) return projection_on(std::array{Eigenpair{1, random_values(random, order)}}, order);
  std::vector<double> triangle = random_values(random, triangle_index(order, 0), random.chance(0.4) ? 0.03 : 0.7);
  if (random.chance(0.6)) return triangle;
  std::vector<double> crosses(triangle.size());
  for (const int hub : {random.integer(0, order - 1), random.integer(0, order - 1)}) {
    for (int j = 0; j < order; ++j) crosses[triangle_index(hub, j)] = triangle[triangle_index(hub, j)];
  }
  return crosses;
}

/// Adds a matrix whose value at x is complementary to a multiplier, and adds that multiplier's part to the costs.
void plant_matrix(ConicProblem& problem, Point x, int order, Random& random) {
  const int size = triangle_index(order, 0);
  const std::vector<Eigenpair> basis = symmetric_eigenpairs(random_values(random, size), order);
  const int rank = random.integer(1, order - 1);
  const std::vector<double> z = projection_on(std::span(basis).first(rank), order);
  std::vector<Affine> members;
  for (const double s : projection_on(std::span(basis).subspan(rank), order)) members.push_back(Affine::number(s));
  const Cone shape{ConeKind::semidefinite, 0, size, {}};
  for (int j = 0; j < problem.variable_count(); ++j) {
    std::vector<double> coefficient = random_coefficient(random, order);
    for (int k = 0; k < size; ++k) {
      // With the identity for the first variable, the problem has an interior.
      const double value = j == 0 ? shape.is_nonnegative(k) : coefficient[k];
      if (value == 0) continue;
      members[k].add(Affine::variable(j) - Affine::number(x[j]), value);
      problem.cost[j] += (shape.is_nonnegative(k) ? 1 : 2) * z[k] * value;
    }
  }
  problem.add_cone(ConeKind::semidefinite, members);
}

TEST(MatrixPath, FindsAPlantedOptimumAmongEquationsInequalitiesAndBounds) {
  Random random(11);
  for (int round = 0; round < cases(40); ++round) {
    ConicProblem problem;
    const std::vector<double> x = random_values(random, random.integer(6, 30));
    for (std::size_t j = 0; j < x.size(); ++j) problem.add_variable();
    for (int k = random.integer(1, 3); k > 0; --k) plant_matrix(problem, x, random.integer(2, 16), random);
    // This one is in no matrix.
    std::vector<double> all = x;
    all.push_back(1);
    problem.add_variable();
    for (int i = 0; i < 4; ++i) {
      Affine row;
      const double multiplier = i == 3 ? 0 : random.real(0.1, 1);
      for (int j = 1; j < problem.variable_count(); ++j) {
        row.terms.push_back({j, random.real(-1, 1)});
        problem.cost[j] += multiplier * row.terms.back().value;
      }
      problem.add_row(row, row.at(all) - (i == 3 ? 1 : 0), i < 2 ? row.at(all) : infinity);
    }
    problem.upper[1] = x[1];
    problem.cost[1] -= 0.5;
    problem.maximize = random.chance(0.5);
    for (double& cost : problem.cost) cost *= problem.maximize ? -1 : 1;
    const ConicResult result = by_path_alone(problem);
    ASSERT_EQ(result.kind, ConicResult::Kind::optimal) << round;
    EXPECT_TRUE(close(problem.objective(result.x), problem.objective(all), 1e-5)) << round;
    EXPECT_LE(result.bound, (problem.maximize ? -1 : 1) * problem.objective(all) + 1e-7) << round;
    EXPECT_LT(max_violation(problem, result.x), 1e-6) << round;
  }
}

TEST(MatrixPath, ClaimsNothingWithoutAnOptimum) {
  for (const bool is_feasible : {false, true}) {
    // The diagonal is t and either t or -1 - t.
    ConicProblem problem;
    const Affine t = Affine::variable(problem.add_variable());
    problem.cost[0] = -1;
    problem.add_cone(ConeKind::semidefinite, {t, Affine::number(1), is_feasible ? t : Affine::number(-1) - t});
    const ConicResult result = by_path_alone(problem);
    EXPECT_EQ(result.kind, ConicResult::Kind::unknown);
    EXPECT_LT(result.iterations, 30);
  }
}

TEST(MatrixCone, TheSchurComplementIsThatOfItsDefinition) {
  // With S = diag(s) and Z = diag(z), G multiplies an entry by (z_i / s_j + z_j / s_i) / 2.
  constexpr int order = 24;
  constexpr int count = 45;
  constexpr int size = order * (order + 1) / 2;
  Random random(12);
  std::vector<std::vector<double>> columns(count);
  for (auto& column : columns) column = random_coefficient(random, order);
  std::vector<double> s(size);
  std::vector<double> z(size);
  std::vector<double> g;
  SparseRows rows;
  for (int i = 0; i < order; ++i) {
    const int own = triangle_index(i, i);
    s[own] = random.real(0.5, 2);
    z[own] = random.real(0.5, 2);
    for (int j = 0; j <= i; ++j) {
      std::vector<Entry> row;
      for (int v = 0; v < count; ++v) {
        const double value = columns[v][g.size()] *= i == j ? 1 : std::numbers::sqrt2;
        if (value != 0) row.push_back({v, value});
      }
      rows.append(row);
      g.push_back((z[own] / s[triangle_index(j, j)] + z[triangle_index(j, j)] / s[own]) / 2);
    }
  }
  MatrixCone cone(order, rows, 0);
  ASSERT_TRUE(cone.update({s, z}));
  std::vector<double> entries;
  const dense::View schur = dense::shaped(entries, count, count);
  ASSERT_TRUE(cone.add_schur_complement(schur, Budget()));
  for (int v = 0; v < count; ++v) {
    for (int w = 0; w <= v; ++w) {
      double expected = 0;
      for (int k = 0; k < size; ++k) expected += columns[v][k] * g[k] * columns[w][k];
      EXPECT_NEAR(schur(v, w), expected, 1e-11);
    }
  }
  const std::vector<double> x = random_values(random, count);
  std::vector<double> scaled(size);
  cone.scale_combination(x, scaled);
  for (int k = 0; k < size; ++k) EXPECT_NEAR(scaled[k], g[k] * dot(rows[k], x), 1e-12);
}

TEST(Semidefinite, AFactorInPanelsIsTheOneThatMadeTheMatrixUnlessItIsStopped) {
  Random random(13);
  for (const auto& [order, width] : {std::pair(10, 3), {150, 32}}) {
    std::vector<double> factor_entries;
    std::vector<double> entries;
    const dense::View factor = dense::shaped(factor_entries, order, order);
    const dense::View matrix = dense::shaped(entries, order, order);
    for (int i = 0; i < order; ++i) {
      for (int j = 0; j <= i; ++j) factor(i, j) = random.real(-1, 1) + (i == j ? order : 0);
    }
    for (const bool stops : {true, false}) {
      dense::multiply_transposed(matrix, 0, 1, factor, factor);
      EXPECT_EQ(dense::factor_cholesky_in_panels(matrix, width, [&] { return stops; }), !stops);
    }
    for (int i = 0; i < order; ++i) {
      for (int j = 0; j <= i; ++j) EXPECT_NEAR(matrix(i, j), factor(i, j), 1e-11);
    }
  }
}

TEST(Semidefinite, TheBisectionOfACycleHasNoInteriorButItsClosedForm) {
  // The vectors sum to 0, so the best is to spread them evenly round a circle.
  constexpr int n = 30;
  const Result result = solve(fmt::format(
      "param n := {}; set V := 1..n; var X{{V, V}} symmetric; minimize cut: sum{{i in V}} (1 - X[i, i mod n + 1]) / 2;"
      "s.t. p: psd{{i in V, j in V}} X[i, j]; s.t. unit{{i in V}}: X[i, i] = 1;"
      "s.t. even: sum{{i in V, j in V}} X[i, j] = 0;",
      n));
  EXPECT_EQ(result.status, "optimal");
  EXPECT_TRUE(close(result.objective, n * (1 - std::cos(2 * std::numbers::pi / n)) / 2));
}

}  // namespace
}  // namespace conifer::test
