#include "dcp/conic/formats/cbf.hpp"

#include <cmath>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// Minimise t with t >= |(x, y)|, x + y >= 2.5 and x integer.
const std::string disc =
    "VER\n1\n\nOBJSENSE\nMIN\n\nVAR\n3 1\nQ 3\n\nINT\n1\n1\n\nCON\n1 1\nL+ 1\n\n"
    "OBJACOORD\n1\n0 1\n\nACOORD\n2\n0 1 1\n0 2 1\n\nBCOORD\n1\n0 -2.5\n";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

Exit check(const std::string& text) {
  const Folder folder;
  write("p.cbf", text);
  return conifer({"check", "p.cbf"});
}

TEST(Cbf, AWrittenConeHasAMemberUnderItsNorm) {
  const Folder folder;
  write("p.cbf", replaced(disc, "3 1\nQ 3", "3 2\nQ 1\nQR 2"));
  EXPECT_TRUE(contains(conifer({"compile", "p.cbf", "-o", "-"}).out, "\nQ 2\nQR 3\n"));
}

TEST(Cbf, NumbersThatWouldOverflowInAConeAreRefused) {
  const std::string head = "VER\n3\nPOW*CONES\n1 2\n2\n1e-200\n1\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n3 1\n@0:POW* 3\n";
  EXPECT_TRUE(refused(check(head + "ACOORD\n1\n0 0 1e200\n"), "p.cbf:15:1: error: the numbers in this dual cone"));
  EXPECT_TRUE(refused(check(replaced(head, "1e-200\n1", "1e-200\n1e200")), "a weight is too small"));
}

TEST(Cbf, SolvesAFileAndReportsXInItsOrder) {
  const Folder folder;
  write("p.cbf", disc);
  const Result result = solve_files({"p.cbf"});
  EXPECT_TRUE(close(result.objective, std::hypot(1, 1.5)));
  ASSERT_EQ(result.x.size(), 3U);
  EXPECT_EQ(result.x[1], 1);
}

TEST(Cbf, AcceptsHarmlessVariations) {
  const Folder folder;
  write("p.cbf", disc);
  const ConicProblem expected = read_cbf("p.cbf").problem;
  std::string windows;
  std::string commented;
  for (const char c : disc) {
    windows += c == '\n' ? "\r\n" : std::string(1, c);
    commented += c == '\n' ? " \n\n# note\n" : std::string(1, c);
  }
  for (const std::string& text : {windows, commented, "\xEF\xBB\xBF" + disc, disc.substr(0, disc.size() - 1),
                                  replaced(disc, "0 1 1", "0\t1  +1e0")}) {
    write("p.cbf", text);
    EXPECT_TRUE(read_cbf("p.cbf").problem == expected) << text;
  }
}

TEST(Cbf, RefusesFaultsAtTheirLine) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {replaced(disc, "0 2 1", "0 3 1"), "p.cbf:26:3: error: the variable must be from 0 to 2"},
           {replaced(disc, "0 2 1", "0 1 5"), "p.cbf:26:1: error: this position was already given on line 25"},
           {replaced(disc, "0 2 1", "0 2 nan"), "p.cbf:26:5: error: expected a finite number"},
           {replaced(disc, "3 1\nQ", "4 1\nQ"), "p.cbf:8:1: error: the sizes of the cones add up to 3, not 4"},
           {replaced(disc, "3 1\nQ 3", "2000000000 1\nF 2000000000"),
            "p.cbf:8:1: error: a file of 30 lines cannot back"},
           {replaced(disc, "ACOORD\n2", "ACOORD\n2000000000"),
            "p.cbf:28:1: error: expected a row, a variable and a coefficient"},
           {replaced(disc, "ACOORD\n2", "ACOORD\n1"), "p.cbf:26:1: error: expected a keyword"},
           {replaced(disc, "Q 3", "ROUND 3"), "the cone `ROUND` is not supported"},
           {disc + "INT\n0\n", "INT appears twice"},
           {disc.substr(0, disc.find("0 2 1")), "the file ends here"},
           {"", "starts with the keyword VER"}}) {
    const Exit run = check(text);
    EXPECT_TRUE(refused(run, message));
  }
}

TEST(Cbf, WritesEveryDigitAndReadsGzip) {
  const Folder folder;
  write("m.mod", "var x{1..2} >= 0; minimize o: x[1]/3 + 0.1; s.t. c: norm2(x[1] - 1e-300, x[2]/7) <= sqrt(2);");
  ASSERT_EQ(conifer({"compile", "m.mod", "-o", "p.cbf.gz"}).code, 0);
  EXPECT_TRUE(read("p.cbf.gz").starts_with("\x1F\x8B"));
  const ConicProblem problem = read_cbf("p.cbf.gz").problem;
  EXPECT_EQ(problem.cost[0], 1.0 / 3);
  EXPECT_EQ(problem.offset, 0.1);
  EXPECT_EQ(problem.row_upper[0], std::sqrt(2.0));
  EXPECT_EQ(problem.member_constant[1], -1e-300);

  write("cut.cbf.gz", read("p.cbf.gz").substr(0, 90));
  EXPECT_TRUE(contains(conifer({"check", "cut.cbf.gz"}).errors, "damaged or cut short"));
}

double solve_text(const std::string& text) {
  const Folder folder;
  write("p.cbf", text);
  const Result result = solve_files({"p.cbf"});
  EXPECT_EQ(result.status, "optimal");
  return result.objective;
}

/// Minimises x0 over one cone of three members, with x1 and x2 given.
std::string one_cone(const std::string& tables, const std::string& cone, const std::string& x1, const std::string& x2) {
  return "VER\n3\n" + tables + "OBJSENSE\nMIN\nVAR\n3 1\n" + cone +
         " 3\nCON\n2 1\nL= 2\nOBJACOORD\n1\n0 1\nACOORD\n2\n0 1 -1\n1 2 -1\nBCOORD\n2\n0 " + x1 + "\n1 " + x2 + "\n";
}

TEST(Cbf, ReadsEveryCone) {
  EXPECT_TRUE(close(solve_text(one_cone("", "QR", "2", "6")), 9));
  EXPECT_TRUE(close(solve_text(one_cone("", "EXP", "2", "3")), 2 * std::exp(1.5)));
  EXPECT_TRUE(close(solve_text(one_cone("", "EXP*", "3", "-2")), 2 * std::exp(-2.5)));
  EXPECT_TRUE(close(solve_text(one_cone("POWCONES\n1 2\n2\n2\n4\n", "@0:POW", "8", "-8")), 8));
  EXPECT_TRUE(close(solve_text(one_cone("POW*CONES\n1 2\n2\n1\n2\n", "@0:POW*", "2", "3")), 1));
  // Minimise <[2 1; 1 2], X> + y + 5 with trace X = 1 and [y 3; 3 1] semidefinite.
  EXPECT_TRUE(close(solve_text("VER\n1\nOBJSENSE\nMIN\nPSDVAR\n1\n2\nVAR\n1 1\nF 1\nPSDCON\n1\n2\nCON\n1 1\nL= "
                               "1\nOBJFCOORD\n3\n0 0 0 2\n0 0 1 1\n0 1 1 2\n"
                               "OBJACOORD\n1\n0 1\nOBJBCOORD\n5\nFCOORD\n2\n0 0 0 0 1\n0 0 1 1 1\nBCOORD\n1\n0 "
                               "-1\nHCOORD\n1\n0 0 0 0 1\nDCOORD\n2\n0 1 0 3\n0 1 1 1\n"),
                    15));
}

TEST(Cbf, ReadsTheFirstInstanceOfAChange) {
  const Exit run = check(disc + "\nCHANGE\n\nBCOORD\n1\n0 7\n");
  EXPECT_EQ(run.code, 0);
  EXPECT_TRUE(contains(run.errors, "p.cbf:32:1: warning: only the instance before this CHANGE"));
}

void expect_round_trip(const std::string& path) {
  const ConicProblem problem = read_cbf(path).problem;
  const Folder folder;
  ASSERT_EQ(conifer({"compile", path, "-o", "again.cbf"}).code, 0);
  EXPECT_TRUE(read_cbf("again.cbf").problem == problem) << path;
}

TEST(Cbf, WritesTheLowestVersionAndReadsItBack) {
  const Folder folder;
  for (const auto& [objective, version] :
       std::vector<std::pair<std::string, std::string>>{{"lambda_max{i in 1..2, j in 1..2} (i*j*x) + x^2", "1"},
                                                        {"exp(x)", "2"},
                                                        {"x^1.7 - geomean(x, 2, 3 - x)", "3"}}) {
    write("m.mod", "var x; minimize o: " + objective + ";");
    ASSERT_EQ(conifer({"compile", "m.mod", "-o", "p.cbf"}).code, 0);
    EXPECT_TRUE(read("p.cbf").starts_with("VER\n" + version + "\n"));
    expect_round_trip(std::filesystem::absolute("p.cbf"));
  }
}

TEST(Cbf, ALibraryOfFilesReadsBackTheSame) {
  const char* library = std::getenv("CONIFER_CBF_LIBRARY");  // NOLINT(concurrency-mt-unsafe)
  if (library == nullptr) GTEST_SKIP() << "set CONIFER_CBF_LIBRARY to a folder of CBF files, such as CBLIB";
  int files = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(std::filesystem::absolute(library))) {
    if (entry.path().filename().string().find(".cbf") == std::string::npos) continue;
    expect_round_trip(entry.path());
    ++files;
  }
  EXPECT_GT(files, 0);
}

TEST(Cbf, KeepsNamesInsideTheirComments) {
  const Folder folder;
  write("m.mod", "set S := {sprintf('a\\nVAR'), sprintf('%900s', 'b')}; var x{S} >= 1; minimize o: sum{s in S} x[s];");
  const std::string text = conifer({"compile", "m.mod", "-o", "-"}).out;
  EXPECT_TRUE(contains(text, "# variable 0: x['a?VAR']\n"));
  EXPECT_FALSE(contains(text, std::string(500, ' ')));
  write("p.cbf", text);
  EXPECT_EQ(solve_files({"p.cbf"}).objective, 2);
}

}  // namespace
}  // namespace conifer::test
