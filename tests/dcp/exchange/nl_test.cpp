// `.nl` files and the solver protocol. Each expected value is derived beside its file.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// A file over x from -4 to 4 and an integer n from 0 to 5. In `segments`, a comma ends a line.
std::string nl_file(std::string segments, int rows = 0, int logical_rows = 0, int defined = 0) {
  std::ranges::replace(segments, ',', '\n');
  return fmt::format(
      "g3 1 1 0\n 2 {} 1 0 0 {}\n 0 1\n 0 0\n 2 2 2\n 0 0 0 1\n 0 0 1 0 0\n 0 0\n 0 0\n {} 0 0 0 0\n"
      "{}\nb\n0 -4 4\n0 0 5\n",
      rows, logical_rows, defined, segments);
}

double nl_optimum(const std::string& text) {
  const Folder folder;
  write("m.nl", text);
  const Result result = solve_files({"m.nl"});
  EXPECT_EQ(result.status, "optimal") << text;
  return result.objective;
}

TEST(Nl, ArithmeticHasItsMeaning) {
  for (const auto& [objective, expected] : std::vector<std::pair<std::string, double>>{
           {"o0,o77,o1,v0,n1,o76,o1,v1,n2.25,s2", 0.0625},   // (x - 1)^2 + (n - 2.25)^2
           {"o1,o44,v0,o2,l2,v0", 2 - 2 * std::log(2)},      // e^x - 2x
           {"o1,o78,n2,v1,o2,v1,n3", -2},                    // 2^n - 3n
           {"o0,o3,n9,o0,v0,n5,v0", 1},                      // 9 / (x + 5) + x
           {"o1,o45,v0,o42,o0,v1,n5", 0},                    // cosh x - log10(n + 5)
           {"o12,3,v0,o16,v0,o6,n7,v1", 2},                  // max(x, -x, 7 less n)
           {"o16,o11,2,o39,v1,o43,o1,n5,v0", -std::log(9)},  // -min(sqrt n, log(5 - x))
           {"o64,3,n1,n-1,n-3,n2,n0.5,v0", -6},              // Slopes 1, -3 and 0.5, with breakpoints -1 and 2.
           {"o35,o28,v1,n3,o2,o46,n0,v0,n-1", -4},           // if n >= 3 then cos(0) x else -1
           {"o1,v0,o1,o54,3,v1,v1,n1,o15,o16,v1", -10},      // x - ((2n + 1) - |-n|)
           {"o1,o60,3,n2,v1,o0,v1,n1,o59,2,o22,v1,n1,o29,v1,n4", -1}})
    EXPECT_TRUE(close(nl_optimum(nl_file("O0 0," + objective)), expected)) << objective;
}

TEST(Nl, LogicHasItsMeaning) {
  // Each maximises x + n.
  for (const auto& [condition, expected] :
       std::vector<std::pair<std::string, double>>{{"o20,o23,v0,n0,o22,v1,n3", 6},
                                                   {"o21,o30,v1,n5,o34,o29,v0,n1", 5},
                                                   {"o72,o28,v1,n2,o23,v0,n-3,o23,v0,n0.5", 2},
                                                   {"o73,o28,v1,n4,o23,v1,n4", 8},
                                                   {"o74,3,v1,n5,n4", 7},
                                                   {"o75,3,v1,n1,n2", 6},
                                                   {"o70,3,n1,o23,v1,n2,o71,2,n0,o23,v0,n1", 3},
                                                   {"o62,n2,o59,3,o23,v1,n1,o23,v1,n2,o23,v1,n4", 6},
                                                   {"o63,n1,o59,2,o28,v1,n1,o28,v1,n3", 6},
                                                   {"o66,n1,o59,2,o28,v1,n1,o28,v1,n4", 7},
                                                   {"o67,n1,o59,2,o28,v1,n2,o28,v1,n4", 5},
                                                   {"o68,n1,o59,2,o23,v1,n0,o23,v1,n4", 4},
                                                   {"o69,n2,o59,2,o28,v1,n1,o28,v1,n4", 7}})
    EXPECT_TRUE(close(nl_optimum(nl_file("L0," + condition + ",O0 1,o0,v0,v1", 0, 1)), expected)) << condition;
}

TEST(Nl, DefinedVariablesSetsAndComplements) {
  // The most of 4x + 5n, with 2x + n^2 <= 10, is at x = 3 and n = 2.
  EXPECT_TRUE(close(nl_optimum(nl_file("V2 1 0,0 2,o77,v1,C0,v2,O0 1,o0,o2,n4,v0,o2,n5,v1,r,1 10", 1, 0, 1)), 22));
  EXPECT_TRUE(close(nl_optimum(nl_file("S0 2 sosno,0 7,1 7,S4 2 ref,0 1,1 2,O0 1,o0,v0,v1")), 5));
  // n - 2 complements x: so n = 2, or n < 2 with x = 4, or n > 2 with x = -4.
  EXPECT_TRUE(close(nl_optimum(nl_file("C0,o1,v1,n2,O0 1,o0,v0,v1,r,5 3 1", 1)), 6));
}

TEST(Nl, ASumMayBeNestedAsDeepAsItIsLong) {
  std::string chain;
  for (int k = 0; k < 100'000; ++k) chain += "o1,v0,";
  EXPECT_TRUE(close(nl_optimum(nl_file("O0 0," + chain + "v0")), -4));
}

TEST(Nl, RefusalsNameTheConstraintAndShowIt) {
  const Folder folder;
  write("m.col", "x\nn['a b']\n");
  write("m.row", "ring\ncost\n");
  write("m.nl", nl_file("C0,o0,o77,v0,v1,O0 0,v0,r,2 3", 1));
  const Exit run = conifer({"solve", "m.nl"});
  EXPECT_TRUE(refused(run, "m.nl:13:1: error: the constraint ring is not convex"));
  EXPECT_TRUE(contains(run.errors, "it reads n['a b'] + x^2 >= 3"));
  write("m.nl", nl_file("C0,o41,o2,n2,v0,O0 0,v0,r,2 0", 1));
  EXPECT_TRUE(refused(conifer({"solve", "m.nl"}), "the constraint ring could not be proven convex: it has sin(2*x)"));
}

TEST(Nl, FaultsHaveTheirPlaces) {
  const Folder folder;
  const std::string whole = nl_file("O0 0,v0");
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"hello\n", "m.nl:1:1: error: an .nl file begins with g"},
           {"g3 1 1 0\n 2000000000 0 1\n", "m.nl:2:2: error: the number of variables cannot be 2000000000"},
           {nl_file("O0 0,v2"), "m.nl:12:1: error: the variable must be from 0 to 1, not 2"},
           {nl_file("O0 0,o99"), "m.nl:12:1: error: the operator 99 is not supported"},
           {nl_file("O0 0,o43,n-1"), "m.nl:12:1: error: in the objective _sobj[1], this has no finite value"},
           {nl_file("O0 0,v2", 0, 0, 1), "used before its definition"},
           {whole.substr(0, whole.find("b\n")), "without the bounds of the variables; is it cut short?"},
           {"b" + whole.substr(1), "m.nl, at byte 80: the objective must be from 0 to 0"}}) {
    write("m.nl", text);
    EXPECT_TRUE(refused(conifer({"solve", "m.nl"}), message));
  }
}

TEST(Nl, EachConeGoesThroughAFileAndBack) {
  const Folder folder;
  write("m.mod",
        "var x >= 0.5; var y >= 0; var n integer, >= 0;\n"
        "maximize o: log(x) + geomean(x, y, n) + entropy(y) - x^1.5 / 9 - norm2(x, n - 1) / 4;\n"
        "s.t. c: exp(y) + quad_over_lin(n, x) + x <= 9;");
  ASSERT_EQ(conifer({"compile", "m.mod", "-o", "m.nl.gz"}).code, 0);
  const Result back = solve_files({"m.nl.gz"});
  const Result direct = solve_files({"m.mod"});
  EXPECT_TRUE(close(back.objective, direct.objective));
  EXPECT_EQ(back.variables.at("n"), direct.variables.at("n"));
}

TEST(AmplProtocol, TheAnswerHasDualsValuesAndItsCode) {
  const Folder folder;
  // max 3x + n with x + n <= 5.5: x = 4 and n = 1. With n fixed the row is slack, and relaxed its dual is 1.
  write("m.nl", nl_file("C0,o0,v0,v1,O0 1,o0,o2,n3,v0,v1,r,1 5.5", 1));
  EXPECT_TRUE(contains(conifer({"m", "-AMPL"}).out, "optimal: _sobj[1] = 13\n"));
  EXPECT_TRUE(contains(read("m.sol"), "\n\nOptions\n3\n1\n1\n0\n1\n1\n2\n2\n0\n4\n1\nobjno 0 0\n"));
  shell(fmt::format("conifer_options='relax 1 timelim=0' {} m.nl -AMPL timelim=60", CONIFER_PROGRAM));
  EXPECT_TRUE(contains(read("m.sol"), "\n1\n1\n2\n2\n1\n4\n1.5\nobjno 0 0\nsuffix 4 1 3 0 0\nrc\n0 2\n"));
  EXPECT_TRUE(refused(conifer({"m", "-AMPL", "gapp=1"}), "did you mean `gap`?"));
  EXPECT_TRUE(refused(conifer({"m", "-AMPL", "gap"}), "lacks its value"));
  EXPECT_TRUE(refused(conifer({"absent", "-AMPL"}), "cannot read absent.nl"));
  EXPECT_TRUE(contains(conifer({"-v"}).out, "Conifer 0."));
  EXPECT_TRUE(contains(conifer({"-="}).out, "mipgap "));
}

TEST(AmplProtocol, WithoutAPointThereAreNoValues) {
  const Folder folder;
  for (const auto& [row, code] :
       std::vector<std::pair<std::string, int>>{{"o0,v0,v1", 200}, {"o46,v0", 500}, {"o44,v0", 500}}) {
    write("m.nl", nl_file("C0," + row + ",O0 0,n0,r,2 10", 1));
    EXPECT_EQ(conifer({"m", "-AMPL"}).code, 0);
    EXPECT_TRUE(contains(read("m.sol"), fmt::format("\n1\n0\n2\n0\nobjno 0 {}\n", code)));
  }
  EXPECT_TRUE(contains(read("m.sol"), "the constraint _scon[1] could not be proven convex"));
}

}  // namespace
}  // namespace conifer::test
