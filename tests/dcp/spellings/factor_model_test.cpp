// Factor models that were written out as matrices.

#include <fmt/format.h>

#include <cmath>

#include "dcp/conic/low_rank.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// F F' + D in random units, and D.
std::pair<std::vector<double>, std::vector<double>> written_out(Random& random, int size, int rank, double noise) {
  std::vector<double> factors(static_cast<std::size_t>(size) * rank);
  for (double& entry : factors) entry = random.real(-1, 1);
  std::vector<double> units;
  std::vector<double> diagonal;
  std::vector<double> matrix(static_cast<std::size_t>(size) * size);
  for (int i = 0; i < size; ++i) {
    units.push_back(std::pow(10, random.real(-3, 3)));
    diagonal.push_back(random.real(0.5, 2) * units[i] * units[i]);
    for (int j = 0; j <= i; ++j) {
      double sum = noise * random.real(-1, 1);
      for (int k = 0; k < rank; ++k) sum += factors[i * rank + k] * factors[j * rank + k];
      matrix[i * size + j] = matrix[j * size + i] = sum * units[i] * units[j] + (i == j ? diagonal[i] : 0);
    }
  }
  return {matrix, diagonal};
}

TEST(FactorModel, IsFoundExactlyOrWithARemainderThatCoversTheNoise) {
  for (int seed = 0; seed < cases(40); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const int size = random.integer(50, 90);
    const int rank = random.integer(1, 6);
    const double noise = seed % 2 == 0 ? 0 : 1e-6;
    const auto [matrix, diagonal] = written_out(random, size, rank, noise);
    const FactorModel model = find_factor_model(matrix, size).value_or(FactorModel());
    ASSERT_EQ(model.factors.size(), rank);
    EXPECT_EQ(model.is_exact, noise == 0);
    EXPECT_LE(model.remainder, 1e-11 + size * noise);
    EXPECT_GE(model.remainder, noise);
    for (int j = 0; j < size; ++j) EXPECT_NEAR(model.diagonal[j] / diagonal[j], 1, 1e-10 + 100 * noise);
  }
}

TEST(FactorModel, IsNotFoundInAMatrixOfFullRank) {
  Random random(0);
  EXPECT_FALSE(find_factor_model(written_out(random, 60, 60, 0).first, 60));
}

TEST(FactorModel, WrittenOutItHasTheOptimumOfItsFactors) {
  const std::string common =
      "set A := 1..40; param f{i in A, k in 1..3} := sin(i * k + k^2); param d{i in A} := 0.5 + (i mod 7) / 10;"
      "param q{i in A, j in A} := sum{k in 1..3} f[i,k] * f[j,k] + if i = j then d[i]; param b{i in A} := (i mod 5) / "
      "80;"
      "var x{A} >= 0; var z{A} binary; s.t. link{i in A}: x[i] <= z[i]; s.t. few: sum{i in A} z[i] <= 4;"
      "s.t. whole: sum{i in A} x[i] = 1;";
  for (const char* shift : {"0", "b"}) {
    const auto at = [&](char i) {
      return fmt::format("(x[{0}] - {1})", i, *shift == 'b' ? fmt::format("b[{}]", i) : "0");
    };
    const std::string factors =
        fmt::format("sum{{k in 1..3}} (sum{{i in A}} f[i,k] * {0})^2 + sum{{i in A}} d[i] * {0}^2", at('i'));
    const std::string matrix = fmt::format("sum{{i in A, j in A}} q[i,j] * {} * {}", at('i'), at('j'));
    for (const char* outer : {"", "sqrt"}) {
      const auto model = [&](const std::string& risk) {
        return fmt::format("{} minimize risk: {}({});", common, outer, risk);
      };
      // The matrix also goes through a file, which has its triangular factor.
      EXPECT_TRUE(close(optimum(model(matrix)), solve(model(factors)).objective)) << shift << outer;
    }
  }
}

}  // namespace
}  // namespace conifer::test
