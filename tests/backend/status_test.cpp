// Problems that tempt a solver into a wrong status or value.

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

}  // namespace
}  // namespace conifer::test
