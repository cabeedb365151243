// From 1e20 a bound is infinite, in every format.

#include <fmt/core.h>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

using File = std::pair<std::string, std::string>;

/// Files that maximise x below a limit, which is a bound or the side of a row.
std::vector<File> with_upper_limit(const std::string& limit) {
  const std::string mps = "NAME\nOBJSENSE MAX\nROWS\n N o\n L c\nCOLUMNS\n x o 1";
  return {{"p.mod", fmt::format("var x <= {}; maximize o: x;", limit)},
          {"p.mod", fmt::format("var x in interval[0, {}]; maximize o: x;", limit)},
          {"p.mod", fmt::format("var x; maximize o: x; s.t. c: 2*x + 1e6 <= {};", limit)},
          {"p.mod", fmt::format("var x; maximize o: x; s.t. c: -{} <= -x <= 3;", limit)},
          {"p.lp", fmt::format("max\n x\nbounds\n x <= {}\nend\n", limit)},
          {"p.lp", fmt::format("max\n x\nst\n -{} <= -x <= 3\nend\n", limit)},
          {"p.mps", fmt::format("{}\nBOUNDS\n UI b x {}\nENDATA\n", mps, limit)},
          {"p.mps", fmt::format("{} c 1\nRHS\n r c {}\nENDATA\n", mps, limit)},
          {"p.mps", fmt::format("{} c -1\nRANGES\n r c {}\nENDATA\n", mps, limit)},
          {"p.cbf", fmt::format("VER\n1\nOBJSENSE\nMAX\nVAR\n1 1\nF 1\nCON\n1 1\nL+ 1\nOBJACOORD\n1\n0 1\n"
                                "ACOORD\n1\n0 0 -1\nBCOORD\n1\n0 {}\n",
                                limit)}};
}

TEST(InfiniteBounds, LeaveAProblemUnbounded) {
  const Folder folder;
  for (const std::string limit : {"1e20", "10E20", "1e30"}) {
    for (const auto& [name, text] : with_upper_limit(limit)) {
      write(name, text);
      EXPECT_EQ(solve_files({name}).status, "unbounded") << text;
    }
  }
}

TEST(InfiniteBounds, AreNotWrittenAndSmallerOnesAre) {
  const Folder folder;
  for (const std::string limit : {"9e19", "2e20"}) {
    for (const auto& [name, text] : with_upper_limit(limit)) {
      write(name, text);
      ASSERT_EQ(conifer({"compile", name, "-o", "out.lp"}).code, 0) << text;
      EXPECT_EQ(read("out.lp").find("e+") != std::string::npos, limit == "9e19") << text;
    }
  }
}

TEST(InfiniteBounds, MayBeWordsInMps) {
  const Folder folder;
  write(
      "p.mps",
      "NAME\nROWS\n N o\n G c\nCOLUMNS\n x o 1 c 1\nRHS\n r c -4\nBOUNDS\n LO b x -Infinity\n UP b x 1e999\nENDATA\n");
  EXPECT_EQ(solve_files({"p.mps"}).objective, -4);
}

TEST(InfiniteBounds, AreRefusedWhereNoNumberMeetsThem) {
  const Folder folder;
  for (const auto& [name, text] : std::vector<File>{
           {"p.mod", "var x >= 1e20;"},
           {"p.mod", "var x; s.t. c: x = 1e20;"},
           {"p.mod", "var x; fix x := -1e25;"},
           {"p.lp", "min\n x\nst\n x = 1e20\nend\n"},
           {"p.lp", "min\n x\nbounds\n x <= -1e20\nend\n"},
           {"p.mps", "NAME\nROWS\n E c\nCOLUMNS\n x c 1\nRHS\n r c 1e20\nENDATA\n"},
           {"p.mps", "NAME\nROWS\n N o\nCOLUMNS\n x o 1\nBOUNDS\n LO b x 1e20\nENDATA\n"},
           {"p.cbf", "VER\n1\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n1 1\nL= 1\nACOORD\n1\n0 0 1\nBCOORD\n1\n0 1e20\n"}}) {
    write(name, text);
    const Exit run = conifer({"solve", name});
    EXPECT_TRUE(refused(run, "from 1e20")) << text;
    EXPECT_TRUE(run.errors.starts_with(name + ":")) << run.errors;
  }
}

TEST(InfiniteBounds, ShowInSuffixesAndConditions) {
  EXPECT_EQ(output("var x >= -1e20 <= 1e21; s.t. c: x <= 1e20; print x.lb, x.ub, c.ub; quit;"),
            "-Infinity Infinity Infinity\n");
  EXPECT_EQ(solve("var z binary; var x; maximize o: z; s.t. c: z = 1 ==> x <= 1e20;").objective, 1);
}

TEST(InfiniteBounds, DoNotSwallowABigMOnAComplement) {
  EXPECT_EQ(output("var x; var z binary; s.t. c: x <= 1e20 * (1 - z); print c.ub; quit;"), "1e+20\n");
}

}  // namespace
}  // namespace conifer::test
