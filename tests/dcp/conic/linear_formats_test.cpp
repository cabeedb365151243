#include <fmt/core.h>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

const std::string mixed =
    "set S := {'a b', 'a_b', 'end'}; var x{S} >= -1 <= 2.5; var n integer >= 0; var free; var low <= -1; var on binary;"
    "minimize o: 7 - sum{s in S} ord(s)*x[s] - n + free - low - on;"
    "s.t. range: 1 <= sum{s in S} x[s] <= 4; s.t. st: 2*n + on <= 7.5; s.t. link: abs(free + 3) <= 1/3;";
constexpr double mixed_optimum = 7 - 11.5 - 4 - 10.0 / 3 + 1;

TEST(LinearFormats, WrittenFilesSolveTheSame) {
  const Folder folder;
  write("m.mod", mixed);
  for (const char* file : {"p.mps", "p.lp", "p.mps.gz", "p.lp.gz"}) {
    ASSERT_EQ(conifer({"compile", "m.mod", "-o", file}).code, 0);
    const Result result = solve_files({file});
    EXPECT_TRUE(close(result.objective, mixed_optimum)) << file;
    EXPECT_EQ(result.variables.at("n"), 3);
  }
}

TEST(LinearFormats, AgreeWithGlpsolBothWays) {
  if (shell("command -v glpsol").code != 0) GTEST_SKIP() << "glpsol is not installed";
  const Folder folder;
  write("m.mod", mixed);
  for (const auto& [file, flag] :
       std::vector<std::pair<std::string, std::string>>{{"p.mps", "--freemps"}, {"p.lp", "--lp"}}) {
    ASSERT_EQ(conifer({"compile", "m.mod", "-o", file}).code, 0);
    const Exit run =
        shell(fmt::format("glpsol {} {} -o report --wmps fixed.mps --wlp theirs.lp && cat report", flag, file));
    EXPECT_TRUE(contains(run.out, "= -10.8333333"));
    for (const char* theirs : {"fixed.mps", "theirs.lp"})
      EXPECT_TRUE(close(solve_files({theirs}).objective, mixed_optimum)) << theirs;
  }
}

TEST(LinearFormats, ReadOtherSolversHabits) {
  const Folder folder;
  write("a.mps",
        "* names with blanks\nNAME\nOBJSENSE\n    MAX\nROWS\n N  GAIN\n E  ROW 1\nCOLUMNS\n"
        "    X 1       GAIN      2              ROW 1     1\nRHS\n              GAIN      -5             ROW 1     3\n"
        "RANGES\n              ROW 1     4\nENDATA\n");
  EXPECT_EQ(solve_files({"a.mps"}).objective, 19);
  write("b.lp",
        "\\ note\nMAXIMIZE 2x + 3 y\n + 1\nST\n c: -1 <= x - y <= 1\n x+y=<5.5\nBOUNDS x free\n y <= +inf\nGENERAL "
        "y\nEND");
  EXPECT_EQ(solve_files({"b.lp"}).objective, 15);
}

TEST(LinearFormats, SayWhatIsNotSupported) {
  const Folder folder;
  write("q.mps", "NAME\nROWS\n N o\nCOLUMNS\n x o 1\nPWLOBJ\n x 1 1\nENDATA\n");
  write("r.mps", "NAME\nROWS\n N o\nCOLUMNS\n x p 1\nENDATA\n");
  write("s.lp", "min\n x\nst\n x >= 1\nGeneral Constraints\n g: x = ABS ( y )\nend\n");
  write("t.lp", "min\n x\nst\n x >= 1\n");
  for (const auto& [file, message] : std::vector<std::pair<std::string, std::string>>{
           {"q.mps", "q.mps:6:1: error: the section PWLOBJ is not supported"},
           {"r.mps", "r.mps:5:4: error: this row is not declared"},
           {"s.lp", "s.lp:5:1: error: the section `General Constraints`"},
           {"t.lp", "ends without End"}}) {
    EXPECT_TRUE(contains(conifer({"solve", file}).errors, message));
  }
  write("m.mod", "var x; minimize o: exp(x) - x;");
  EXPECT_TRUE(contains(conifer({"compile", "m.mod", "-o", "p.lp"}).errors, "write a .cbf file"));
}

Exit run_linear(const std::string& name, const std::string& text) {
  const Folder folder;
  write(name, text);
  return conifer({"solve", "--quiet", name});
}

TEST(LinearFormats, AStarOrADollarBeginsANameWhereOneFits) {
  EXPECT_TRUE(
      contains(run_linear("p.mps",
                          "NAME\nROWS\n N *o\n L *c * the limit\n L $d\nCOLUMNS\n x *o -1 *c 1\n *y *o -2 *c 1\n"
                          "  * a remark\n*y $d 1\n $z *o -3 $d 1 $ a remark\nRHS * sides\n *r *c 10 $d 2\n"
                          "BOUNDS\n UP *b *y 4\n *UP *b x 1\nENDATA\n")
                   .out,
               "objective = -20\n"));
  EXPECT_TRUE(contains(run_linear("p.mps",
                                  "NAME\nROWS\n N  COST\nCOLUMNS\n    *X 1      COST      -2\n      * a remark\n"
                                  "BOUNDS\n UP           *X 1      4\nENDATA\n")
                           .out,
                       "objective = -8\n"));
}

TEST(LinearFormats, FixedMpsDoesNotCutANumber) {
  EXPECT_TRUE(refused(
      run_linear("p.mps", "NAME\nROWS\n N  MY COST\nCOLUMNS\n    X         MY COST   1.000000000000e+03\nENDATA\n"),
      "p.mps:5:25: error: this number runs over its columns"));
}

TEST(LinearFormats, FollowPulpsSenseAndSaySo) {
  const std::string rest = "ROWS\n N o\nCOLUMNS\n x o 3\nBOUNDS\n LO b x 1\n UP b x 5\nENDATA\n";
  const Exit maximum = run_linear("p.mps", "*SENSE:Maximize\nNAME\n" + rest);
  EXPECT_TRUE(contains(maximum.out, "objective = 15\n"));
  EXPECT_TRUE(contains(maximum.errors, "p.mps:1:1: warning: the objective is maximized"));
  const Exit minimum = run_linear("p.mps", "*SENSE:Minimize\nNAME\n" + rest);
  EXPECT_TRUE(contains(minimum.out, "objective = 3\n"));
  EXPECT_EQ(minimum.errors, "");
  const Exit overruled = run_linear("p.mps", "*SENSE:Maximize\nNAME\nOBJSENSE\n MIN\n" + rest);
  EXPECT_TRUE(contains(overruled.out, "objective = 3\n"));
  EXPECT_TRUE(contains(overruled.errors, "OBJSENSE says MIN"));
}

TEST(LinearFormats, ObjnameChoosesTheObjective) {
  const std::string rest = "\nROWS\n N first\n N second\nCOLUMNS\n x first 1 second 7\nBOUNDS\n LO b x 2\nENDATA\n";
  for (const std::string head : {"OBJNAME second", "OBJNAME\n second", "OBJNAME\nsecond"})
    EXPECT_TRUE(contains(run_linear("p.mps", head + rest).out, "objective = 14\n")) << head;
  EXPECT_TRUE(refused(run_linear("p.mps", "OBJNAME third" + rest), "p.mps:1:1: error: the objective must be declared"));
}

TEST(LinearFormats, ARowWithoutVariablesEndsWithItsLine) {
  const auto with_rows = [](const std::string& rows) { return run_linear("p.lp", "max\n x\nst\n" + rows + "\nend\n"); };
  for (const std::string rows :
       {"a: 0 <= 5\n - x >= -7", "0 <= 5\n x <= 7", "a: 0 >= -1 b: x <= 7", "a: >= -1\n x <= 7",
        "a: = 0\n b: -inf <= x <= 7", "x >= 1 x <= 7", "14 >= 2 x\n >= 3"})
    EXPECT_TRUE(contains(with_rows(rows).out, "objective = 7\n")) << rows;
  for (const std::string rows : {"a: 3 <= 2\n + x <= 7", "a: >= 1\n b: x <= 7"})
    EXPECT_EQ(with_rows(rows).out, "infeasible\n") << rows;
  EXPECT_TRUE(contains(with_rows("0 <= 5\n - x >= -7").errors, "p.lp:4:6: warning: this row has no variables"));
  EXPECT_TRUE(refused(with_rows("0 <= 5 - x >= -7"), "p.lp:4:12: error: the two relations of a range"));
  EXPECT_TRUE(refused(with_rows("x <= 2 + y\n - x >= -7"), "p.lp:4:8: error: the right side of a row is one number"));
}

TEST(LinearFormats, ReadEmptyAndLazySectionsAndVariablesNamedLikeThem) {
  EXPECT_TRUE(contains(run_linear("p.lp",
                                  "max\n 3 gen + y\nst\n gen + y <= 9\nlazy constraints\n y <= 5\nbinaries\n gen\n y\n"
                                  "semi-continuous\nsos\nend\n")
                           .out,
                       "objective = 4\n"));
  EXPECT_TRUE(
      contains(run_linear("p.lp", "max\n y\nst\n y <= 9\nLazy Constraints\n y <= 5\nend\n").out, "objective = 5\n"));
}

}  // namespace
}  // namespace conifer::test
