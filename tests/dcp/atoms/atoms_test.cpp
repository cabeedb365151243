#include <fmt/core.h>

#include <cmath>
#include <cstdlib>

#include "dcp/atoms/atom.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

struct AtomCase {
  std::string call;
  bool convex;
  double value;
};

/// At a = 2, b = -3 and c = 0.5, where the matrix has the eigenvalues 1.5 and 2.5.
std::vector<AtomCase> atom_cases() {
  const std::string matrix = "{i in 1..2, j in 1..2} (if i = j then a else c)";
  const std::string wide = "{i in 1..2, j in 1..3} (if j = i then a else if j = 3 then i*c else 0)";
  return {{"abs(b)", true, 3},
          {"sqrt(a)", false, std::sqrt(2)},
          {"b^2", true, 9},
          {"a^3", true, 8},
          {"b^3", false, -27},
          {"b^4", true, 81},
          {"a^1.5", true, std::sqrt(8)},
          {"a^0.3", false, std::pow(2, 0.3)},
          {"a^-2.5", true, std::pow(2, -2.5)},
          {"1/b", false, -1.0 / 3},
          {"b^-2", true, 1.0 / 9},
          {"a^0.2*c^0.5", false, std::pow(2, 0.2) * std::sqrt(0.5)},
          {"1/(a*c^2)", true, 2},
          {"b^4/(a*c)", true, 81},
          {"exp(b)", true, std::exp(-3)},
          {"3^a", true, 9},
          {"log(a)", false, std::log(2)},
          {"log10(c)", false, std::log10(0.5)},
          {"entropy(a)", false, -2 * std::log(2)},
          {"rel_entropy(a, c)", true, 2 * std::log(4)},
          {"logistic(b)", true, std::log1p(std::exp(-3))},
          {"huber(b, 1)", true, 5},
          {"huber(c, 1)", true, 0.25},
          {"quad_over_lin(a, b, c)", true, 26},
          {"perspective(exp(b) + a^2 + 1, c)", true, 0.5 * (std::exp(-6) + 17)},
          {"perspective(log(a) - abs(b - 1), c)", false, 0.5 * (std::log(4) - 7)},
          {"max(a, b, c)", true, 2},
          {"min(a, b, c)", false, -3},
          {"norm1(a, b)", true, 5},
          {"norm2(a, b, 6)", true, 7},
          {"norm_inf(a, b)", true, 3},
          {"pnorm(a, b, 3)", true, std::cbrt(35)},
          {"pnorm(a, b, 1)", true, 5},
          {"pnorm(a, b, Infinity)", true, 3},
          {"pnorm(a, c, 0.5)", false, 4.5},
          {"pnorm(a, c, -1)", false, 0.4},
          {"geomean(a, c, 27)", false, 3},
          {"geomean{i in 1..2} (if i = 1 then a else c, i)", false, std::cbrt(0.5)},
          {"harmonic_mean(a, c)", false, 0.8},
          {"logsumexp(a, b)", true, std::log(std::exp(2) + std::exp(-3))},
          {"sum_largest(a, b, c, 2)", true, 2.5},
          {"sum_smallest(a, b, c, 1.5)", false, -2.75},
          {"lambda_max" + matrix, true, 2.5},
          {"lambda_min" + matrix, false, 1.5},
          {"logdet" + matrix, false, std::log(3.75)},
          {"trace_inverse" + matrix, true, 16.0 / 15},
          {"spectral_norm" + wide, true, std::sqrt(5.25)},
          {"nuclear_norm" + wide, true, 2 + std::sqrt(5.25)}};
}

TEST(Atoms, TheConicFormAtFixedArgumentsGivesTheValue) {
  for (const auto& [call, convex, value] : atom_cases()) {
    // The equations fix the arguments in a way that the DCP stage does not see.
    const std::string model = fmt::format(
        "var a >= 0; var b <= 0; var c >= 0; s.t. p: a + b = -1; s.t. q: a - b = 5; s.t. r: a + c = 2.5; {} o: {};",
        convex ? "minimize" : "maximize", call);
    EXPECT_TRUE(close(optimum(model), value)) << call;
    EXPECT_TRUE(
        close(std::stod(output("var a := 2; var b := -3; var c := 0.5; print " + call + "; quit;")), value, 1e-12))
        << call;
  }
}

TEST(Atoms, EveryAtomHasACase) {
  std::string calls = "psd";
  for (const AtomCase& each : atom_cases()) calls += each.call;
  for (const Function& function : atom_functions()) {
    EXPECT_TRUE(function.shape == Function::Shape::internal || function.construct != Construct::none ||
                contains(calls, std::string(function.name)))
        << function.name;
  }
}

TEST(Atoms, SemidefiniteConstraints) {
  EXPECT_TRUE(close(optimum("set I := 1..3; var X{I, I} symmetric; minimize o: X[1,2] + X[3,2] + X[1,3]; s.t. d{i in "
                            "I}: X[i,i] = 1; s.t. c: psd{i in I, j in I} X[i,j];"),
                    -1.5));
  EXPECT_TRUE(
      contains(refusal("var X{1..2, 1..2}; s.t. c: psd{i in 1..2, j in 1..2} X[i,j];"), "row 2, column 1 differs"));
  EXPECT_TRUE(contains(refusal("display lambda_max{i in 1..2, j in 1..3} 1;"), "every entry of a square matrix"));
}

TEST(Atoms, EqualSubexpressionsShareOneCone) {
  const Folder folder;
  write("m.mod", "var x; var y integer; minimize o: exp(x + y) + x^2; s.t. c{i in 1..5}: exp(y + x) <= i + y - x*x;");
  EXPECT_EQ(conifer({"check", "m.mod"}).out,
            "The model is convex: 4 variables (1 integer), 5 linear rows, 1 rotated second-order cone, 1 exponential "
            "cone.\n");
}

TEST(Atoms, TheManualIsGeneratedFromTheTable) {
  std::string page =
      "# Atoms\n\n<!-- Generated from the table of atoms: run the tests with CONIFER_UPDATE_DOCS=1. -->\n\n"
      "An atom over many values takes a list, `norm2(x, y, 3)`, or an indexing expression, which binds as `sum` does:\n"
      "`norm2{i in I} x[i]`. With a last argument, that is `pnorm{i in I} (x[i], 3)`. Every atom also computes on "
      "numbers.\n"
      "[Convexity](convexity.md) says how they combine. The monotonicity here is for positive arguments.\n\n"
      "| Atom | Curvature | In its first argument | Meaning |\n|---|---|---|---|\n";
  for (const Atom* atom : atoms()) {
    if (atom->usage.empty() || atom->function.construct != Construct::none) continue;
    const std::vector<Interval> ranges(4, {1e-3, infinity});
    const bool by_parameter = atom->function.name == "x^p" || atom->function.name == "monomial" ||
                              atom->function.name == "pnorm" || atom->formulate == nullptr;
    const std::vector<double> parameters{2, 2};
    const bool is_matrix = atom->function.shape == Function::Shape::square;
    const Monotonicity slope = atom->monotonicity(0, {ranges, parameters});
    const std::string trend = slope == Monotonicity::none
                                  ? "not monotone"
                                  : std::string(slope == Monotonicity::increasing ? "increasing" : "decreasing") +
                                        (is_matrix ? " on the diagonal" : "");
    page += fmt::format("| `{}` | {} | {} | {} |\n", atom->usage,
                        by_parameter                                                 ? "see the meaning"
                        : atom->curvature({ranges, parameters}) == Curvature::convex ? "convex"
                                                                                     : "concave",
                        by_parameter ? "" : trend, atom->meaning);
  }
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets the environment.
  if (std::getenv("CONIFER_UPDATE_DOCS") != nullptr) write(project_file("docs/atoms.md"), page);
  EXPECT_EQ(read(project_file("docs/atoms.md")), page);
}

}  // namespace
}  // namespace conifer::test
