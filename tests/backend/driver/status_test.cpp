// Problems that tempt a solver into a wrong status or value.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

TEST(Status, ABigMDoesNotLeak) {
  for (const char* big : {"1e6", "1e8", "1e10"}) {
    EXPECT_TRUE(close(optimum(std::string("param M := ") + big +
                              "; var open{1..2} binary; var y{1..2} >= 0;"
                              "minimize o: 7*open[1] + 9*open[2] + 2*y[1] + y[2];"
                              "s.t. d: y[1] + y[2] >= 0.25; s.t. l{i in 1..2}: y[i] <= M*open[i];"),
                      7.5))
        << big;
  }
}

TEST(Status, LargeCoefficientsDoNotHideWholeUnits) {
  const std::vector<std::int64_t> weights{7767974, 6263134, 4481771, 2324305, 3122994, 107962,
                                          5676160, 8435283, 7779956, 1355844, 5603992, 9299115,
                                          686117,  6358893, 2842298, 7583652, 7089828, 2636659};
  constexpr std::int64_t target = 44707968;
  std::vector<std::int64_t> misses{target};
  std::string row = "s.t. split: under - over";
  for (std::size_t j = 0; j < weights.size(); ++j) {
    row += " + " + std::to_string(weights[j]) + "*z[" + std::to_string(j) + "]";
    for (std::size_t k = 0, count = misses.size(); k < count; ++k) misses.push_back(misses[k] - weights[j]);
  }
  const std::int64_t least = std::abs(std::ranges::min(misses, {}, [](std::int64_t miss) { return std::abs(miss); }));
  const std::string model = "var z{0..17} binary; var over >= 0; var under >= 0; minimize o: over + under;" + row +
                            " = " + std::to_string(target) + ";";
  for (const char* cone : {"", "var p; var q; s.t. disc: p^2 + q^2 <= z[0] + 1; s.t. far: p + q >= z[1] + z[2]/3;"})
    EXPECT_TRUE(close(optimum(model + cone), static_cast<double>(least))) << cone;
  for (const char* seed : {"1", "2", "3", "4"})
    EXPECT_TRUE(close(solve(model, {"--seed", seed}).objective, static_cast<double>(least))) << seed;
}

TEST(Status, TheFirstLpMayBeUnbounded) {
  EXPECT_TRUE(close(optimum("var n integer; minimize o: n^2 - 41.2*n;"), 21 * 21 - 41.2 * 21));
  EXPECT_TRUE(close(optimum("var n integer >= 0; maximize o: sqrt(n) - n/1000;"), 250));
}

TEST(Status, UnboundedNeedsAnIntegerPoint) {
  EXPECT_EQ(solve("var a integer; var b integer; minimize o: a; s.t. c: 3*a - 6*b = 9;").status, "unbounded");
  EXPECT_EQ(solve("var a integer; var b integer; minimize o: a; s.t. c: 3*a - 6*b = 10;").status, "infeasible");
  EXPECT_EQ(solve("var x; var y; var n integer; maximize o: x; s.t. c: norm2(x, n - 0.5) <= 2*y;").status, "unbounded");
  EXPECT_EQ(solve("var x; var n integer; var m integer; maximize o: x; s.t. c: norm2(n - 0.5, m - 0.5) <= 0.7;").status,
            "infeasible");
}

TEST(Status, AZeroHeadLeavesOnlyItsFace) {
  EXPECT_TRUE(close(
      optimum("var on binary; var x; var t >= 0; minimize o: 30*on + t - 10*x; s.t. c: quad_over_lin(x, on) <= t;"),
      0));
  EXPECT_TRUE(close(
      optimum("var on binary; var x; var t >= 0; minimize o: 20*on + t - 10*x; s.t. c: quad_over_lin(x, on) <= t;"),
      -5));
}

TEST(Status, ASmallRadiusIsMeasuredOnTheNorm) {
  EXPECT_TRUE(close(
      1e3 * optimum("var x{1..4}; maximize o: sum{i in 1..4} x[i]; s.t. c: norm2{i in 1..4} x[i] <= 1e-3;"), 2, 1e-4));
}

TEST(Status, ATinySlopeStillCounts) {
  // The logarithm is unbounded without a ray, so no bound may be claimed.
  const Result endless = solve("var x >= 1; maximize o: log(x);");
  EXPECT_TRUE(endless.status != "optimal" && std::isnan(endless.bound)) << endless.status << " " << endless.bound;
  const Result far = solve("var x >= 1 <= 1e25; maximize o: log(x);");
  EXPECT_FALSE(far.bound < std::log(1e25) - 1e-3) << far.bound;
}

TEST(Status, DegenerateModels) {
  EXPECT_EQ(solve("").objective, 0);
  EXPECT_EQ(solve("minimize o: 4;").objective, 4);
  EXPECT_EQ(solve("var x >= 2 <= 1;").status, "infeasible");
  EXPECT_EQ(solve("var n integer >= 0.2 <= 0.8;").status, "infeasible");
  EXPECT_EQ(solve("var x; s.t. c: x - x >= 1;").status, "infeasible");
  EXPECT_EQ(solve("var x; s.t. c: 2 <= x <= 1;").status, "infeasible");
  EXPECT_EQ(solve("var x; minimize o: x;").status, "unbounded");
}

TEST(Status, GrowthWithoutARayIsUnbounded) {
  for (const char* model : {"var x >= 1; maximize o: log(x);", "var x >= 0; var n binary; maximize o: sqrt(x) - n;",
                            "var x; var y; maximize o: x; s.t. c: x^2 <= y;", "var x >= 3; maximize o: log(log(x));",
                            "var x >= 0; var y >= 1; maximize o: x^0.3 - log(2)*y + log(y);"})
    EXPECT_EQ(solve(model).status, "unbounded") << model;
  // Here the cone is outgrown too, but that gains only so much.
  EXPECT_NE(solve("var x >= 1; minimize o: 1/x;").status, "unbounded");
  EXPECT_TRUE(close(solve("var x >= 1; maximize o: log(x) - 1e-9*x;").objective, std::log(1e9) - 1));
}

TEST(Status, ARoundedBoundKeepsNoMemberOfASetFromZero) {
  for (int k = 1; k < 30; ++k) {
    const Result result =
        solve(fmt::format("var x >= 0; var y >= 0; maximize o: x + y; s.t. one: sos1(x, y);"
                          "s.t. c: 0.7*x - {}*y = 1.9;",
                          k));
    EXPECT_TRUE(close(result.objective, 1.9 / 0.7)) << k;
  }
}

TEST(Status, ACommonDivisorClosesASearchOverUnboundedIntegers) {
  const auto least = [](const char* g, const char* row) {
    return solve(fmt::format("var a integer; var b integer; var g {}; minimize o: g; s.t. c: {};", g, row),
                 {"--node-limit", "50"});
  };
  for (const auto& [result, value] : {std::pair{least("integer >= 1", "14*a + 35*b = g"), 7.0},
                                      {least("integer >= 1", "14e-9*a + 35e-9*b = 1e-9*g"), 7.0},
                                      {least("integer >= 0", "14*a + 35*b = 3*g + 1"), 2.0},
                                      {least(">= 0.1", "14*a + 35*b = 2*g"), 3.5}}) {
    EXPECT_EQ(result.status, "optimal") << value;
    EXPECT_TRUE(close(result.objective, value));
  }
  EXPECT_EQ(least("integer >= 1, <= 6", "14*a + 35*b = g").status, "infeasible");
}

TEST(Status, IntegerRowsNearAMillionAreExact) {
  EXPECT_EQ(
      solve("var n integer >= 2000000; var z binary; s.t. a: 7*n <= 14000026; s.t. b: 41*n + z >= 82000125;").status,
      "infeasible");
}

}  // namespace
}  // namespace conifer::test
