// Each recognised spelling with a known optimum, and without the signs that it needs.

#include <cmath>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

const std::string variables = "var x; var y; var u >= 0; var v >= 0; var n <= 0;";

void expect_optimum(const std::string& model, double value) {
  EXPECT_TRUE(close(optimum(variables + model), value)) << model;
}
void expect_refusal(const std::string& model, const std::string& cause) {
  EXPECT_TRUE(contains(refusal(variables + model, "check"), cause));
}

TEST(Spellings, Quadratics) {
  expect_optimum("minimize o: x*x + (y - 2)^2 + x*(y + 1);", -3);
  expect_optimum("maximize o: (x - 1)*(3 - x) - 2*y*y;", 1);
  expect_optimum("minimize o: 2*(x + y)^2 - (x + y)^2 - 2*x - 2*y;", -1);
  expect_optimum("s.t. c: 0 <= x^2 <= 4; maximize o: x;", 2);
  expect_optimum("fix y := 3; minimize o: x*y + x^2;", -2.25);
}

TEST(Spellings, SingularQuadratics) {
  expect_optimum("minimize o: 0.3*u^2 + 4.2*u*v + 14.7*v^2; s.t. c: u + 7*v >= 1;", 0.3);
  // A path's Laplacian is sparse and singular; a covariance of 3 samples is dense and singular.
  expect_optimum(
      "var z{1..40}; minimize o: sum{i in 2..40} (z[i]^2 - 2*z[i]*z[i-1] + z[i-1]^2); s.t. c: z[40] - z[1] = 39;", 39);
  expect_optimum(
      "set I := 1..12; var z{I}; param f{k in 1..3, i in I} := sin(k*i*i);"
      "minimize o: sum{i in I, j in I} (sum{k in 1..3} f[k,i]*f[k,j]) * z[i]*z[j]; s.t. c: sum{i in I} f[1,i]*z[i] >= "
      "2;",
      4);
}

TEST(Spellings, ANegativeEigenvalueIsRefusedAtAnyScale) {
  for (const std::string scale : {"1e-12", "1", "1e12"}) {
    expect_refusal("param s := " + scale + "; minimize o: (s*x)^2 + 2.000000002*s*x*y + y^2;", "is not convex");
    expect_refusal("minimize o: x^2 + " + scale + "*x*y;", "is not convex");
  }
  expect_refusal("minimize o: x^2 + 6*x*y + y^2;", "curves downward in the direction (x: 1, y: -0.333333)");
}

TEST(Spellings, RootsOfQuadratics) {
  expect_optimum("minimize o: sqrt(x^2 + 2*x + 10);", 3);
  expect_optimum("minimize o: (x*x + x*y + y*y + 16)^0.75;", 8);
  expect_optimum("maximize o: sqrt(9 - x^2);", 3);
  expect_refusal("minimize o: sqrt(x^2 - 1);", "nowhere negative");
}

TEST(Spellings, ConesAsRows) {
  expect_optimum("minimize o: u; s.t. c: (x - 3)^2 + 16 <= 4*u^2;", 2);
  expect_optimum("maximize o: n; s.t. c: n^2 >= x^2 + 9;", -3);
  expect_optimum("minimize o: u + v; s.t. c: -u*v <= -x^2 - 4;", 4);
  expect_optimum("minimize o: u + 4*x; s.t. c: u*x >= 9;", 12);
  expect_optimum("minimize o: u + v; s.t. a: u >= 1; s.t. b: v >= 1; s.t. c: u*v >= u + v;", 4);
  expect_optimum("minimize o: u + v; s.t. c: u^2*v >= 4;", 3);
  expect_refusal("s.t. c: x^2 <= y^2;", "y lies in [-Infinity, Infinity]: if it cannot be negative, declare it `>= 0`");
  expect_refusal("s.t. c: x*y >= 1;", "the constraint c is not convex");
  expect_refusal("s.t. c: x^2 <= u*y;", "declare it `>= 0`");
  expect_refusal("s.t. c: u*v <= 1;", "is not convex");
}

TEST(Spellings, SquaresOverAnAffineTerm) {
  expect_optimum("minimize o: (x^2 + 9)/u + u;", 6);
  expect_optimum("maximize o: ((x - 1)^2 + 4)/n + n;", -4);
  expect_optimum("maximize o: 4*u/(1 + u) - u;", 1);
  expect_refusal("minimize o: x^2/y;", "declare it `>= 0`");
}

TEST(Spellings, Monomials) {
  expect_optimum("maximize o: sqrt(-u*n); s.t. c: u - 4*n <= 8;", 2);
  expect_optimum("maximize o: x^0.25 * y^0.75; s.t. c: x + 3*y <= 8;", 2);
  expect_optimum("minimize o: 1/(u*v) + u + v;", 3);
  expect_optimum("minimize o: u*u*u - 3*u;", -2);
  expect_refusal("maximize o: sqrt(x*y);", "declare it `>= 0`");
  expect_refusal("maximize o: u^0.6 * v^0.6;", "is not concave");
  expect_refusal("minimize o: x*x*x;", "is not convex");
}

TEST(Spellings, ExponentialsAndLogarithms) {
  expect_optimum("minimize o: log(2 + exp(x) + 4*exp(-x));", std::log(6));
  expect_optimum("minimize o: exp(x)*2^y - x; s.t. c: y = 1 + u;", 1 + std::log(2));
  expect_optimum("maximize o: log(u*v^2) - u - v;", std::log(4) - 3);
  expect_optimum("minimize o: u*exp(x/u); s.t. c: x >= 1;", std::exp(1));
  expect_optimum("maximize o: u*log(x/u); s.t. c: x <= 1;", std::exp(-1));
  expect_optimum("maximize o: u*log(1 + v/u); s.t. a: v <= 3; s.t. b: u <= 1;", std::log(4));
  expect_optimum("minimize o: x*log(x);", -std::exp(-1));
  expect_optimum("minimize o: x*(-2 + log(x/u)); s.t. c: u <= 1;", -std::exp(1));
  expect_refusal("minimize o: y*exp(x/y);", "is not convex");
  expect_refusal("minimize o: log(exp(x) - 1);", "`log` is concave and increasing, so its argument must be concave");
}

TEST(Refusals, KeepTheUnprovenApartFromTheNonconvex) {
  expect_refusal("minimize o: exp(x) + exp(-x) - abs(x)^2 / 2 + x^4 - sqrt(x^2 + 1) / 9;",
                 "could not be proven convex");
  expect_refusal("s.t. c{i in {1, 3}}: (i - 2)*exp(x) >= y;", "the constraint c[3] is not convex");
}

}  // namespace
}  // namespace conifer::test
