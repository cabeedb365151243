// Covariances that rounding has made indefinite, against the same models written with their factors.

#include <fmt/format.h>

#include <cmath>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// Returns `r` with fewer observations than assets, their covariance `Q` as `rounded` gives it, and weights `w` in
/// units of `u`.
std::string portfolio(int assets, const std::string& rounded, const std::string& unit = "1") {
  return fmt::format(
      "set A := 1..{}; set T := 1..{}; param r{{i in A, t in T}} := (1.5 + sin(i)) * sin(i*i*t + t*t) / 10;"
      "param q{{i in A, j in A}} := sum{{t in T}} r[i,t]*r[j,t] / card(T); param Q{{i in A, j in A}} := {};"
      "param u{{i in A}} := {}; var w{{i in A}} >= 0, <= 0.4 / u[i]; s.t. budget: sum{{i in A}} u[i]*w[i] = 1;\n",
      assets, assets / 2, rounded, unit);
}

const std::string risk = "(sum{i in A, j in A} Q[i,j]*u[i]*u[j]*w[i]*w[j])";
const std::string exact_risk = "(sum{t in T} (sum{i in A} r[i,t]*u[i]*w[i])^2 / card(T))";
const std::string gain = "(sum{i in A} (1 + cos(3*i)) * u[i]*w[i] / 100)";

Exit check_run(const std::string& model, Arguments flags = {}) {
  const Folder folder;
  write("m.mod", model);
  flags.insert(flags.begin(), {"check", "m.mod"});
  return conifer(flags);
}

TEST(RoundedData, EachUseHasTheOptimumOfTheFactors) {
  const std::string head = portfolio(16, "round(q[i,j], 8)");
  for (const char* use :
       {"minimize o: 10*{0} - {1};", "maximize o: {1} - {0}/0.3;", "maximize o: {1}; s.t. c: {0} <= 0.002;",
        "maximize o: {1}; s.t. c: 0.002 - {0} >= 0;", "minimize o: sqrt({0})/10 - {1};",
        "var s >= 0; minimize o: s/10 - {1}; s.t. c: {0} <= s^2;", "minimize o: {0}/(2*w[1] + 0.1) - {1};",
        "var z binary; maximize o: {1} + z/500; s.t. c: z = 1 ==> {0} <= 0.002;",
        "var z binary; minimize o: z*{0} - z/100 - {1};"}) {
    const auto model = [&](const std::string& spelled) { return head + fmt::format(fmt::runtime(use), spelled, gain); };
    EXPECT_NEAR(optimum(model(risk)), optimum(model(exact_risk)), 2e-6) << use;
  }
}

TEST(RoundedData, NeitherDigitsNorUnitsMatter) {
  for (const int assets : {6, 20, 60}) {
    for (const char* rounded : {"round(q[i,j], 15)", "round(q[i,j], 6)", "round(q[i,j], 4 - floor(log10(abs(q[i,j]))))",
                                "round(q[i,j], 6)/7"}) {
      for (const char* unit : {"1", "1e-9", "exp(20*sin(i))"}) {
        const Exit run = check_run(portfolio(assets, rounded, unit) + "minimize o: 3e7*" + risk + ";");
        EXPECT_EQ(run.code, 0) << assets << " " << rounded << " " << unit << "\n" << run.errors;
      }
    }
  }
}

TEST(RoundedData, ATrackingErrorIsRepairedAroundItsBenchmark) {
  const std::string head = portfolio(12, "round(q[i,j], 8)") + "param b{i in A} := i/78;";
  const double expected = optimum(
      head + "minimize o: sqrt(sum{t in T} (sum{i in A} r[i,t]*(w[i] - b[i]))^2 / card(T)) + 1; s.t. c: w[1] >= 0.39;");
  for (const std::string error : {"sum{i in A, j in A} Q[i,j]*(w[i] - b[i])*(w[j] - b[j])",
                                  "sum{i in A, j in A} Q[i,j]*(w[i]*w[j] - 2*w[i]*b[j] + b[i]*b[j])",
                                  "sum{i in A, j in A} Q[i,j]*(far[i] - 1e4 - b[i])*(far[j] - 1e4 - b[j])"}) {
    const std::string rest = "; s.t. c: w[1] >= 0.39; s.t. shift{i in A}: far[i] = w[i] + 1e4;";
    EXPECT_TRUE(close(solve(fmt::format("{}var far{{A}}; minimize o: 1 + sqrt({}){}", head, error, rest)).objective,
                      expected, 1e-4))
        << error;
  }
}

TEST(RoundedData, TheObjectiveIsTheModelsOwnAndTheWarningComesOnce) {
  const Folder folder;
  write("m.mod", portfolio(20, "round(q[i,j], 5)") + "minimize o: 10*" + risk + " - " + gain + ";" +
                     "solve; solve; printf '%.15g', 10*" + risk + " - " + gain + " > 'own.txt';");
  const Exit run = conifer({"solve", "m.mod", "--json", "answer.json"});
  EXPECT_NEAR(parse_result(read("answer.json")).objective, std::stod(read("own.txt")), 1e-12);
  EXPECT_TRUE(contains(run.errors, "warning: this quadratic has an eigenvalue of -"));
  EXPECT_TRUE(contains(run.errors, "within the bounds"));
  EXPECT_EQ(run.errors.find("warning"), run.errors.rfind("warning"));
  EXPECT_TRUE(contains(conifer({"compile", "m.mod", "-o", "m.cbf"}).errors, "repaired"));
}

TEST(RoundedData, WhatRoundingDoesNotExplainIsRefusedWithItsEigenvalue) {
  for (const auto& [quadratic, eigenvalue] :
       std::vector<std::pair<std::string, std::string>>{{"x^2 - 1e-6*y^2", "-1e-06"},
                                                        {"x*y", "-0.5"},
                                                        {"2*x^2 + 10*x*y + 2*y^2", "-3"},
                                                        {"x^2 + 2.0001*x*y + y^2", "-5e-05"},
                                                        {"(x + y)^2 - 1e-6*(x - y)^2", "-2e-06"}})
    EXPECT_TRUE(
        refused(check_run("var x; var y; minimize o: " + quadratic + ";"), "least eigenvalue is " + eigenvalue));
  for (const char* spoiled : {"round(q[i,j], 6) - if i = j then 1e-4", "round(q[i,j], 6) - cos(i)*cos(j)/1e4"})
    EXPECT_TRUE(refused(check_run(portfolio(30, spoiled) + "minimize o: " + risk + ";"), "least eigenvalue is -0.00"));
}

TEST(RoundedData, TheToleranceMovesTheLine) {
  const std::string rounded = portfolio(20, "round(q[i,j], 6)") + "minimize o: " + risk + ";";
  EXPECT_TRUE(refused(check_run(rounded, {"--convexity-tolerance", "0"}), "--convexity-tolerance"));
  EXPECT_TRUE(refused(check_run("option convexity_tolerance 1e-9;" + rounded), "eigenvalue"));
  // The eigenvalues are -0.01 and 2.01.
  const std::string written = "var x; var y; maximize o: -x^2 - 2.02*x*y - y^2;";
  EXPECT_TRUE(refused(check_run(written, {"--convexity-tolerance", "0.0049"}), "greatest eigenvalue is 0.01"));
  EXPECT_TRUE(
      contains(check_run(written, {"--convexity-tolerance", "0.005"}).errors, "lowers it by at most 0.01 times"));
}

TEST(RoundedData, ALargeSparseMatrixIsRepairedOnItsDiagonal) {
  const Exit run = check_run(
      "param n := 5000; var x{1..n}; param c{i in 2..n} := 2 + sin(i);"
      "minimize o: sum{i in 2..n} (round(c[i], 6)*(x[i]^2 + x[i-1]^2) - 2*round(c[i] + 1e-7, 6)*x[i]*x[i-1]);");
  EXPECT_EQ(run.code, 0);
  EXPECT_TRUE(contains(run.errors, "repaired"));
}

TEST(RoundedData, ANarrowConeStaysExact) {
  const std::string model =
      "var x; var t >= 0, <= 1000; maximize o: x - 1.2345*t; s.t. c: (x - 1.2345*t)^2 <= 1e-6*t^2;";
  EXPECT_EQ(check_run(model, {"--convexity-tolerance", "0.01"}).errors, "");
  EXPECT_TRUE(close(optimum(model), 1, 1e-4));
}

}  // namespace
}  // namespace conifer::test
