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
  write("q.mps", "NAME\nROWS\n N o\nCOLUMNS\n x o 1\nQUADOBJ\n x x 1\nENDATA\n");
  write("r.mps", "NAME\nROWS\n N o\nCOLUMNS\n x p 1\nENDATA\n");
  write("q.lp", "min\n x + [ x^2 ] / 2\nend\n");
  write("s.lp", "min\n x\nst\n x >= 1\nSOS\n s: S1:: x:1\nend\n");
  write("t.lp", "min\n x\nst\n x >= 1\n");
  for (const auto& [file, message] : std::vector<std::pair<std::string, std::string>>{
           {"q.mps", "q.mps:6:1: error: the section QUADOBJ is not supported"},
           {"r.mps", "r.mps:5:4: error: this row is not declared"},
           {"q.lp", "q.lp:2:6: error: quadratic terms"},
           {"s.lp", "s.lp:5:1: error: the section `SOS`"},
           {"t.lp", "ends without End"}}) {
    EXPECT_TRUE(contains(conifer({"solve", file}).errors, message));
  }
  write("m.mod", "var x; minimize o: x^2;");
  EXPECT_TRUE(contains(conifer({"compile", "m.mod", "-o", "p.lp"}).errors, "write a .cbf file"));
}

}  // namespace
}  // namespace conifer::test
