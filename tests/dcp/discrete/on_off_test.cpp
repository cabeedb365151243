// Binaries times convex terms, against the best of the convex models in which the binaries are numbers.

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// Of one variable `{0}`, with a constant `{1}`. Each is finite from 0 on.
constexpr std::array convex_terms{"{0}^2",
                                  "({1} + ({0} - 1)^2)",
                                  "exp({0}/{1})",
                                  "{0}*{0}",
                                  "({1} - sqrt({0}))",
                                  "(-log({0} + {1}))",
                                  "({0}^2 - {1}*{0})",
                                  "{1}/({0} + 1)",
                                  "(abs({0} - {1}) + {0}^1.5)",
                                  "norm2({0} - y, {1})",
                                  "({0}*{0} - {0}*y + y*y)"};
constexpr std::array switches{"z[{0}]", "(1 - z[{0}])", "(3 - 3*z[{0}])", "(1 + z[{0}])", "z[{0}]*z[1]"};

/// The rest of a model, for three binaries `z` that are declared before it.
std::string random_on_off_model(int seed) {
  Random random(seed);
  const auto product = [&](int i) {
    return fmt::format(fmt::runtime(switches[random.integer(0, switches.size() - 1)]), i) + "*" +
           fmt::format(fmt::runtime(convex_terms[random.integer(0, convex_terms.size() - 1)]), fmt::format("x[{}]", i),
                       random.integer(1, 4));
  };
  const std::string bound = std::array{"<= 5", "", "<= 1e12"}[seed % 3];
  std::string model =
      fmt::format("var x{{1..3}} >= 0 {0}; var y >= -3 {0}; s.t. need: x[1] + x[2] + x[3] >= 3;", bound);
  std::string cost = "(y - 1)^2";
  for (int i = 1; i <= 3; ++i) {
    cost += fmt::format(" + {} + {}*z[{}] + x[{}]^2/4", product(i), random.integer(-4, 2), i, i);
    if (random.chance(0.5)) model += fmt::format("s.t. link{0}: x[{0}] <= 4*z[{0}];", i);
  }
  const std::string limited = product(random.integer(1, 3));
  if (random.chance(0.5)) model += fmt::format("s.t. limit: {} <= {}.3;", limited, random.integer(0, 4));
  return model + (seed % 2 == 0 ? "minimize o: 50 + " + cost + ";" : "maximize o: -50 - (" + cost + ");");
}

TEST(OnOff, ProductsAgreeWithEnumeration) {
  for (int seed = 0; seed < cases(60) && !HasFailure(); ++seed) {
    const std::string model = random_on_off_model(seed);
    SCOPED_TRACE(model);
    double best = HUGE_VAL;
    for (int bits = 0; bits < 8; ++bits) {
      const Result fixed = solve(fmt::format("param z{{i in 1..3}} := floor({} / 2^(i - 1)) mod 2;", bits) + model);
      if (fixed.status == "optimal") best = std::min(best, std::abs(fixed.objective));
    }
    const Result result = solve("var z{1..3} binary;" + model);
    ASSERT_EQ(result.status, std::isinf(best) ? "infeasible" : "optimal");
    EXPECT_TRUE(std::isinf(best) || close(std::abs(result.objective), best, 1e-4));
  }
}

TEST(OnOff, ClosedForms) {
  for (const auto& [model, value] : std::vector<std::pair<std::string, double>>{
           // The constraint, and the domain, bind only where the binary is 1.
           {"var x >= -5 <= 5; maximize o: x + 4*z; s.t. c: z*(x^2 - 4) <= 0;", 6},
           {"var x >= -5 <= 5; maximize o: x + 2*z; s.t. c: z*(x^2 - 4) <= 0;", 5},
           {"var x >= -2 <= 5; maximize o: z*log(x) - x;", 2},
           {"var x >= 0; s.t. c: x <= 9*z; minimize o: 4*z/x + x - 5*z;", -1},
           {"var x >= 0; s.t. c: x <= 9*z; minimize o: 4*z/x + x - 3*z;", 0},
           {"var x >= 0 <= 9; maximize o: 4*z*sqrt(x) - x - 3*z;", 1},
           // Only the sum is convex.
           {"var x >= 0 <= 3; var y >= 2 <= 3; minimize o: z*x*x - 2*z*x*y + z*y*y + x - 3*z;", -1.25},
           // Off is not at 0.
           {"var x >= 2 <= 9; s.t. c: x <= 2 + 7*z; minimize o: z*(x - 6)^2 - x;", -6.25}})
    EXPECT_TRUE(close(optimum("var z binary;" + model), value)) << model;
  EXPECT_TRUE(close(solve("var z binary; var x; minimize o: z*abs(x) + (x - 3)^2 - 4*z;").objective, -1.25));
  EXPECT_EQ(solve("var z binary; var x; minimize o: z*x^2 + x;").status, "unbounded");
}

TEST(OnOff, TheRelaxationIsThePerspective) {
  // The least 9 z + x^2/z at x = 2 is 12, at z = 2/3. The plain 9 z + x^2 would give 4.18.
  for (const char* link : {"s.t. c: x <= 100*z;", "var y; s.t. a: x <= y; s.t. b: y <= 100*z;"}) {
    const std::string model = std::string("var z binary; var x >= 0; var v; minimize o: z*(9 + x^2) + 99*abs(v);") +
                              "s.t. d: x + v = 2;" + link;
    EXPECT_TRUE(close(solve(model, {"--relax"}).objective, 12, 1e-4)) << link;
  }
}

TEST(OnOff, RefusalsNameTheFactor) {
  const std::string head = "var z binary; var x >= 0 <= 4; var y;";
  EXPECT_TRUE(contains(refusal(head + "minimize o: z*sqrt(x);"), "this term must be convex; this one is concave"));
  EXPECT_TRUE(contains(refusal(head + "maximize o: z*exp(x);"), "this term must be concave; this one is convex"));
  EXPECT_TRUE(contains(refusal(head + "minimize o: (2*z - 1)*x^2;"), "a binary only switches a term"));
  EXPECT_TRUE(contains(refusal(head + "s.t. c: y = z*x^2;"), "must be piecewise linear"));
  const Folder folder;
  write("m.mod", head + "minimize o: z*y^2;");
  EXPECT_TRUE(refused(conifer({"compile", "m.mod", "-o", "m.cbf"}), "because y has no upper bound"));
}

TEST(OnOff, AHullAsGeneratorsWriteIt) {
  // With b = 1, this is the disc (x - 3)^2 <= 4, but for the 1e-6.
  EXPECT_TRUE(close(optimum("var b binary; var x >= 0; s.t. link: x <= 9*b; maximize o: x - b;"
                            "s.t. c: ((x/(1e-6 + b))^2 - 6*x/(1e-6 + b) + 5*b)*(1e-6 + b) <= 0;"),
                    4));
}

TEST(OnOff, AnAffineTermNeedsNoBounds) {
  EXPECT_EQ(solve("var x <= 0; var b binary; minimize o: b*x;").status, "unbounded");
  EXPECT_TRUE(close(solve("var x; var b binary; minimize o: b*(x + 1) + 2*abs(x + 3);").objective, -2));
}

}  // namespace
}  // namespace conifer::test
