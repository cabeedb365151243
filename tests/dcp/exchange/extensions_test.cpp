// What MPS, LP, SDPA and CBF files hold beyond linear rows. Each expected value is derived beside its file.

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// The optimum of a file, which must be the same after a conversion to each of some formats.
double file_optimum(const std::string& name, const std::string& text,
                    const Arguments& others = {"o.mps", "o.lp", "o.nl"}) {
  const Folder folder;
  write(name, text);
  const Result result = solve_files({name});
  EXPECT_EQ(result.status, "optimal") << text;
  for (const std::string& other : others) {
    const Exit run = conifer({"compile", name, "-o", other});
    EXPECT_EQ(run.code, 0) << run.errors;
    EXPECT_TRUE(close(solve_files({other}).objective, result.objective)) << other << " of " << text;
  }
  return result.objective;
}

/// min -3a - 3b - c, with a + b + c <= 10, all from 0 to 4, and more sections.
std::string mps_with(const std::string& sections, const std::string& rows = "") {
  return "NAME\nROWS\n N cost\n L room\n" + rows +
         "COLUMNS\n a cost -3 room 1\n b cost -3 room 1\n c cost -1 room 1\nRHS\n r room 10\n"
         "BOUNDS\n UP u a 4\n UP u b 4\n UP u c 4\n" +
         sections + "ENDATA\n";
}

TEST(Extensions, EachSpellingOfAQuadraticObjectiveIsOneFunction) {
  // a^2 + ab + b^2 - 3a - 3b is least at (1, 1), and c = 4.
  for (const char* section :
       {"QUADOBJ\n a a 2\n b a 1\n b b 2\n", "QMATRIX\n a a 2 b 1\n b a 1\n b b 2\n",
        "QSECTION cost\n a a 2\n a b 1\n b b 2\n", "QSECTION cost\n a a 2\n a b 1\n b a 1\n b b 2\n",
        "QCMATRIX cost\n a a 1\n a b 0.5\n b a 0.5\n b b 1\n", "ENDATA\nNAME again\nQUADOBJ\n a a 2\n a b 1\n b b 2\n"})
    EXPECT_TRUE(close(file_optimum("m.qps", mps_with(section)), -7)) << section;
  EXPECT_TRUE(close(file_optimum("m.lp", "min\n -3 x[1] - 3 y + [2 x[1]^2 + 2 x[1]*y\n + 2 y ^ 2]/2\nend\n"), -3));
}

TEST(Extensions, MpsSections) {
  for (const auto& [text, expected] : std::vector<std::pair<std::string, double>>{
           {mps_with("SOS\n S1 SOS one 1\n one a 1\n one b 2\n"), -16},
           {mps_with("SOS\n S2 two\n a:1\n b:3\n c:2\n"), -16},
           {mps_with("SETS\n S1 SOS\n a\n c\n"), -24},
           {mps_with(" LO u c 3\n SC u c 4\n"), -24},
           {mps_with(" LO u a 0.5\n SI u a 3.5\n"), -24},
           {mps_with(" BV u c\nINDICATORS\n IF room c 1\n"), -25},
           {mps_with(" UP other a 0\nRHS\n", "LAZYCONS\n L idle\nUSERCUTS\n G unused\n"), -26},
           // c >= |(a, b)|, so a = b = 4 / sqrt 2.
           {mps_with("CSECTION k 0 QUAD\n c\n a\n b\n"), -4 - 12 * std::sqrt(2)},
           {mps_with("QCMATRIX cone\n a a 1\n b b 1\n c c -1\n", " L cone\n"), -4 - 12 * std::sqrt(2)}})
    EXPECT_TRUE(close(file_optimum("m.mps", text), expected)) << text;
}

TEST(Extensions, NeedNoBounds) {
  // x = 6 costs 12, and y = 3 costs 15.
  const std::string head = "min\n 2 x + 5 y\nst\n x + y >= 3\n";
  EXPECT_TRUE(close(file_optimum("m.lp", head + "bounds\n x >= 6\nsemi-continuous\n x\nend\n"), 12));
  EXPECT_TRUE(close(file_optimum("m.lp", head + " z = 1 -> x >= 6\n z = 0 -> x = 0\nbinary\n z\nend\n"), 12));
  EXPECT_TRUE(close(file_optimum("m.lp", head + " y >= 1\nsos\n S1:: x:1 y:2\n again: S1 :: y:1 x:2\nend\n"), 15));
}

TEST(Extensions, FaultsHaveTheirPlaces) {
  const Folder folder;
  for (const auto& [name, text, message] : std::vector<std::array<std::string, 3>>{
           {"m.mps", mps_with("QCMATRIX room\n a a -1\n"),
            "m.mps:15:1: error: the constraint room could not be proven convex"},
           {"m.mps", mps_with("QUADOBJ\n a b 1\n b a 1\n"), "m.mps:17:2: error: QUADOBJ takes each pair once"},
           {"m.mps", mps_with("INDICATORS\n IF room a 1\n"), "m.mps:16:2: error: an indicator must be binary"},
           {"m.mps", mps_with("SOS\n S2 s\n a 1\n b 1\n"), "m.mps:16:2: error: in this set, a has the weight of"},
           {"m.lp", "min\n x\nst\n ring: [ x^2 + y^2 ] >= 1\nend\n",
            "m.lp:4:2: error: the constraint ring is not convex"},
           {"m.lp", "min\n [ x^3 ]/2\nend\n", "m.lp:2:6: error: the only power is 2"},
           {"m.lp", "min\n x^2\nend\n", "m.lp:2:3: error: quadratic terms stand in brackets"},
           {"m.dat-s", "1\n1\n-2\n1\n1 1 1 2 1\n", "m.dat-s:5:7: error: this block is diagonal"},
           {"m.dat-s", "1\n1\n9000\n1\n", "m.dat-s:3:1: error: a file of 0 entries cannot back these sizes"}}) {
    write(name, text);
    EXPECT_TRUE(refused(conifer({"solve", name}), message));
  }
}

TEST(Extensions, AModelKeepsItsQuadraticObjective) {
  const Folder folder;
  write("m.mod", "var x; var y; minimize o: (x + y - 2)^2 + x^2; s.t. c: y <= 1;");
  ASSERT_EQ(conifer({"compile", "m.mod", "-o", "m.mps"}).code, 0);
  EXPECT_TRUE(contains(read("m.mps"), "QUADOBJ"));
  EXPECT_FALSE(contains(read("m.mps"), "QCMATRIX"));
  EXPECT_TRUE(close(solve_files({"m.mps"}).objective, 0.5));
}

TEST(Extensions, Sdpa) {
  // min x + y with [x 1.5; 1.5 y] semidefinite and x >= 2: y = 1.125, or 2 if it is an integer, or 1 with x = 2.25.
  const std::string text =
      "\"a remark\n2 = m\n2\n(2, -1)\n{1, 1}\n0 1 1 2 -1.5\n1 1 1 1 1\n2 1 2 2 1\n0 2 1 1 2\n1 2 1 1 1\n";
  EXPECT_TRUE(close(file_optimum("m.dat-s", text, {"o.dat-s.gz", "o.cbf"}), 3.125));
  EXPECT_TRUE(close(file_optimum("m.dat-s", text + "*INTEGER\n*2\n", {"o.dat-s"}), 3.25));
}

TEST(Extensions, TheConesOfCbf4) {
  // The members are (x, 4, c), and x is minimised.
  for (const auto& [cone, c, expected] : std::vector<std::tuple<std::string, double, double>>{{"GMEANABS", -6, 9},
                                                                                              {"GMEANABS*", 6, 2.25},
                                                                                              {"GMEAN", 6, 9},
                                                                                              {"GMEAN", -6, 0},
                                                                                              {"GMEAN*", -6, 2.25},
                                                                                              {"@0:POWH", 2, 0.25},
                                                                                              {"ONENORM", -6, 10},
                                                                                              {"INFNORM", -6, 6},
                                                                                              {"SVECPSD", 2, 4}}) {
    const std::string text = fmt::format(
        "VER\n4\nPOWCONES\n1 2\n2\n1\n3\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n3 1\n{} 3\nOBJACOORD\n1\n0 "
        "1\nOBJBCOORD\n1\n"
        "ACOORD\n1\n0 0 1\nBCOORD\n2\n1 4\n2 {}\n",
        cone, c);
    EXPECT_TRUE(close(file_optimum("m.cbf", text, {"o.cbf"}), 1 + expected)) << cone;
  }
}

}  // namespace
}  // namespace conifer::test
