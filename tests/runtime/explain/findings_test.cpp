// What a script can ask of a solve besides its point.

#include <fmt/format.h>

#include <cmath>
#include <sstream>

#include <iterator>
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

std::vector<double> numbers_printed(const std::string& script) {
  std::istringstream text(output("option solver_msg 0;" + script));
  std::vector<double> numbers;
  for (std::string word; text >> word;) numbers.push_back(std::stod(word));
  return numbers;
}

/// By name, the range of each binding row's side and of each column's cost, from the two lines that glpsol's report has
/// for it.
std::map<std::string, std::pair<double, double>> glpsol_ranges(const std::string& report) {
  const auto words = [](const std::string& line) {
    std::istringstream text(line);
    return std::vector<std::string>(std::istream_iterator<std::string>(text), {});
  };
  const auto number = [](const std::string& word) { return word == "." ? 0 : std::stod(word); };
  std::map<std::string, std::pair<double, double>> ranges;
  std::istringstream lines(report);
  for (std::string line; std::getline(lines, line);) {
    const std::vector<std::string> first = words(line);
    if (first.size() < 8 || std::isdigit(first[0][0]) == 0) continue;
    std::getline(lines, line);
    const bool is_column = first[1][0] == 'x';
    if (is_column || first[2] != "BS")
      ranges[first[1]] = {number(first[is_column ? 7 : 6]), number(words(line)[is_column ? 3 : 2])};
  }
  return ranges;
}

TEST(Findings, RangesAgreeWithGlpsol) {
  if (shell("command -v glpsol").code != 0) GTEST_SKIP() << "glpsol is not installed";
  int compared = 0;
  for (int seed = 0; seed < cases(25); ++seed) {
    Random random(seed);
    const int rows = random.integer(2, 6);
    const int columns = random.integer(2, 7);
    const double sense = random.chance(0.5) ? 1 : -1;
    std::string model =
        fmt::format("var x{{j in 1..{}}} >= 0, <= 4 + j / 7; {} o: 0", columns, sense > 0 ? "maximize" : "minimize");
    for (int j = 1; j <= columns; ++j) model += fmt::format(" + {:.4f} * x[{}]", sense * random.real(-2, 9), j);
    for (int i = 1; i <= rows; ++i) {
      const double sign = random.chance(0.3) ? -1 : 1;
      model += fmt::format("; s.t. c{}: 0", i);
      for (int j = 1; j <= columns; ++j) model += fmt::format(" + {:.4f} * x[{}]", sign * random.real(0.1, 5), j);
      model += i == 1 && random.chance(0.3)
                   ? fmt::format(" = {}", sign)
                   : fmt::format(" {} {:.4f}", sign > 0 ? "<=" : ">=", sign * random.real(12, 30));
    }
    model += ";\n";
    const Folder folder;
    write("lp.mod", model + "end;\n");
    shell("glpsol -m lp.mod --nopresol --ranges ranges.txt");
    for (const auto& [name, expected] : glpsol_ranges(read("ranges.txt"))) {
      const std::vector<double> own = numbers_printed(model + fmt::format("solve; print {0}.down, {0}.up;", name));
      const auto agree = [](double a, double b) { return a == b || std::abs(a - b) <= 2e-5 * (1 + std::abs(b)); };
      EXPECT_TRUE(agree(own[0], expected.first) && agree(own[1], expected.second))
          << model << name << ": " << own[0] << " to " << own[1] << "\n"
          << read("ranges.txt");
      ++compared;
    }
  }
  EXPECT_GT(compared, 100);
}

TEST(Findings, ABasisHasStatusesAndRangesOfBounds) {
  const std::string model =
      "option solver_msg 0; var x >= 1 <= 3; var y >= 0; var z >= 0; maximize o: 5*x + 2*y - z; s.t. c: x + y + z <= "
      "8; s.t. d: y <= 6; solve;";
  EXPECT_EQ(output(model + "print x.sstatus, y.sstatus, z.sstatus, c.sstatus, d.sstatus, x.urc, x.lrc, z.lrc;"),
            "upp bas low upp bas 3 0 -3\n");
  EXPECT_EQ(output(model + "print x.current, c.current, d.down, d.up, x.sensublo, x.sensubhi, x.senslbhi, z.senslblo;"),
            "5 8 5 Infinity 2 8 3 -1\n");
  EXPECT_TRUE(contains(refusal("var x; minimize o: x^2; solve; print x.up;"), "only a linear problem"));
}

TEST(Findings, DualsAreThoseWithTheIntegersFixed) {
  EXPECT_EQ(numbers_printed("var n integer <= 2.5; var y; maximize o: 9*n + 3*y; s.t. c: n + 2*y <= 6; solve; print "
                            "c.dual, c, n.rc, c.up;"),
            (std::vector<double>{1.5, 1.5, 7.5, HUGE_VAL}));
}

TEST(Findings, ADualRayProvesInfeasibility) {
  for (const std::string sense : {"minimize", "maximize"}) {
    const std::vector<double> y = numbers_printed("var x{1..2} >= 0; " + sense +
                                                  " o: x[1]; s.t. a: x[1] + x[2] <= 3; s.t. b: x[1] + 2*x[2] >= 8; "
                                                  "s.t. c: x[1] <= 9; solve; print a.dunbdd, b.dunbdd, c.dunbdd;");
    const double sign = sense == "minimize" ? 1 : -1;
    EXPECT_GT(sign * (3 * y[0] + 8 * y[1] + 9 * y[2]), 0);
    EXPECT_LE(sign * (y[0] + y[1] + y[2]), 1e-9);
    EXPECT_LE(sign * (y[0] + 2 * y[1]), 1e-9);
  }
  // The least of y_d (norm - 1) + y_h (3 - x - y) is positive.
  const std::vector<double> y =
      numbers_printed("var x; var y; s.t. d: norm2(x, y) <= 1; s.t. h: x + y >= 3; solve; print d.dunbdd, h.dunbdd;");
  EXPECT_GE(-y[0], std::sqrt(2) * y[1] - 1e-6);
  EXPECT_GT(y[0] + 3 * y[1], 0.1);
}

TEST(Findings, ARayIsSparseAndAConflictIsMarked) {
  EXPECT_EQ(numbers_printed("var x{1..3} >= 0; maximize o: x[1] + x[3] / 9; s.t. c: x[1] <= 2 * x[2]; solve; print 0, "
                            "{i in 1..3} x[i].unbdd;"),
            (std::vector<double>{0, 1, 0.5, 0}));
  const std::vector<double> ray =
      numbers_printed("var x; var t; minimize o: t - 2*x; s.t. c: norm2(x, 1) <= t; solve; print x.unbdd, t.unbdd;");
  EXPECT_TRUE(ray[1] >= ray[0] - 1e-6 && ray[1] < 2 * ray[0]);
  EXPECT_TRUE(output("var x >= 2; var y <= 1; var z; s.t. c: x <= y; s.t. d: z <= y; solve; print x.iis, y.iis, z.iis, "
                     "c.iis, d.iis;")
                  .ends_with("low upp non mem non\n"));
}

TEST(Findings, StoredSuffixesHoldValuesAndSomeSteerTheSolve) {
  EXPECT_EQ(output("suffix colour symbolic; suffix rank integer >= 0; var x{i in 1..2} suffix rank 2 * i; let "
                   "x[1].colour := 'red'; let x[2].rank := 7;"
                   "print x[1].colour, x[1].rank, x[2].rank; reset suffix rank; print x[2].rank; quit;"),
            "red 2 7\n4\n");
  EXPECT_TRUE(contains(refusal("suffix rank integer; var x; let x.rank := 0.5;"), "must be an integer"));
  EXPECT_EQ(solve("var n{1..2} integer <= 2.5; maximize o: n[1] + n[2]; let n[1].relax := 1;").objective, 4.5);
  // Branching first on z ends the search at once.
  const std::string parity =
      "var z binary; var x{1..13} binary; var t >= 0; minimize o: t; s.t. a: t >= z; s.t. b: t >= 1 - z;"
      "s.t. c: 2 * sum{j in 1..13} x[j] - 13 <= t; s.t. d: 13 - 2 * sum{j in 1..13} x[j] <= t;";
  const Arguments plain{
      "--without",
      "coefficients,probing,duplicates,implied-integers,gomory,mir,covers,flow-covers,conflicts,nogoods,clause-search,"
      "dominated-columns,zero-half,symmetry,implied-bounds,objective-propagation,restarts"};
  EXPECT_LT(10 * solve(parity + "let z.priority := 1;", plain).nodes,
            solve(parity + "let z.priority := -1;", plain).nodes);
}

TEST(Why, TellsALargeConflictByItsDeclarations) {
  const std::string text = output(
      "var x{1..30, 1..6} >= 0; s.t. cap{t in 1..6}: sum{i in 1..30} x[i,t] <= 100;"
      "s.t. need{i in 1..30, t in 1..6}: sum{s in 1..t} x[i,s] >= (if t = 2 then 7 else t);",
      {"--why"});
  for (const char* part : {"cap[1..2], such as cap[1]", "need[*, 2]", "They fail by ", "by 10 in all"})
    EXPECT_TRUE(contains(text, part));
  EXPECT_LT(std::ranges::count(text, '\n'), 20);
}

}  // namespace
}  // namespace conifer::test
