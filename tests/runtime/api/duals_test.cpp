// The duals of each kind of input, against closed forms.

#include <cmath>
#include <nlohmann/json.hpp>

#include "conifer/model.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

nlohmann::json json_of(const std::string& path) {
  return nlohmann::json::parse(conifer({"solve", path, "--quiet", "--json", "-"}).out);
}

void expect_cbf_duals(const std::string& text, const std::vector<double>& expected) {
  const Folder folder;
  write("p.cbf", "VER\n3\n" + text);
  const std::vector<double> duals = api::Model::from_files({"p.cbf"}).solve().conic_duals();
  ASSERT_EQ(duals.size(), expected.size());
  for (std::size_t k = 0; k < expected.size(); ++k) EXPECT_NEAR(duals[k], expected[k], 1e-4) << k;
  EXPECT_EQ(json_of("p.cbf").at("y").get<std::vector<double>>(), duals);
}

/// The most of x + y in a disc of radius 2.5, with x <= 1.5, is at (1.5, 2).
TEST(Duals, OfACbfFileFollowItsRows) {
  expect_cbf_duals(
      "OBJSENSE\nMAX\nVAR\n2 1\nF 2\nCON\n5 3\nQ 3\nF 1\nL- 1\nOBJACOORD\n2\n0 1\n1 1\n"
      "ACOORD\n4\n1 0 1\n2 1 1\n3 0 7\n4 0 1\nBCOORD\n2\n0 2.5\n4 -1.5\n",
      {1.25, -0.75, -1, 0, -0.25});
}

/// Each minimises x with (x, b1, b2) in the cone, so the duals are 1 and the derivatives of -x by b1 and b2.
TEST(Duals, OfDualConesAreInTheFilesOwnTerms) {
  const auto problem = [](const std::string& cone, const std::string& constants) {
    return "OBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n3 1\n" + cone + " 3\nOBJACOORD\n1\n0 1\nACOORD\n1\n0 0 1\nBCOORD\n2\n" +
           constants;
  };
  // x = -b2 exp(b1 / b2 - 1).
  expect_cbf_duals(problem("EXP*", "1 -2\n2 -1\n"), {1, std::exp(1), -std::exp(1)});
  // (4 x)^(1/4) (4 b1 / 3)^(3/4) = b2.
  expect_cbf_duals("POW*CONES\n1 2\n2\n1\n3\n" + problem("@0:POW*", "1 0.75\n2 1\n"), {1, 1, -1});
}

/// The least x with [x 1; 1 x] semidefinite has the dual matrix [1 -1; -1 1] / 2.
TEST(Duals, OfAMatrixConstraintComeAfterTheScalarRows) {
  expect_cbf_duals(
      "OBJSENSE\nMIN\nVAR\n1 1\nL+ 1\nPSDCON\n1\n2\nCON\n1 1\nL+ 1\nOBJACOORD\n1\n0 1\nACOORD\n1\n0 0 1\n"
      "HCOORD\n2\n0 0 0 0 1\n0 0 1 1 1\nDCOORD\n1\n0 1 0 1\n",
      {0, 0.5, -1, 0.5});
}

TEST(Duals, OfAnInfeasibleCbfFileProveIt) {
  const Folder folder;
  write("p.cbf",
        "VER\n3\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n2 2\nL+ 1\nL- 1\nACOORD\n2\n0 0 1\n1 0 2\nBCOORD\n1\n0 -1\n");
  const std::vector<double> ray = api::Model::from_files({"p.cbf"}).solve().conic_duals();
  ASSERT_EQ(ray.size(), 2U);
  EXPECT_GT(ray[0], 0);
  EXPECT_TRUE(close(ray[1] / ray[0], -0.5));
  EXPECT_FALSE(json_of("p.cbf").contains("y"));
}

/// The optimum is at (3, 1), where (3, 4) = 2.5 (1, 1) + 0.5 (1, 3).
TEST(Duals, AreTheSameForAModelAndItsLinearFiles) {
  const Folder folder;
  write(
      "m.mod",
      "var x >= 0; var y >= 0; maximize o: 3*x + 4*y; s.t. a: x + y <= 4; s.t. b: x + 3*y <= 6; s.t. c: x - y >= -9;");
  for (const std::string path : {"m.mod", "m.mps", "m.lp"}) {
    if (path != "m.mod") api::Model::from_files({"m.mod"}).write(path);
    const api::Result result = api::Model::from_files({path}).solve();
    EXPECT_EQ(result.constraints(), (std::vector<std::string>{"a", "b", "c"})) << path;
    for (const auto& [row, dual] : {std::pair("a", 2.5), std::pair("b", 0.5), std::pair("c", 0.0)}) {
      EXPECT_TRUE(close(result.dual(row), dual)) << path;
      EXPECT_TRUE(close(json_of(path).at("duals").at(row), dual)) << path;
    }
  }
}

TEST(Duals, OfAFileWithIntegersHoldThemFixed) {
  const Folder folder;
  write("p.lp", "Maximize\n 3 n + 2 y\nSubject To\n c: n <= 2.5\n 2 n + 4 y <= 9\n c: y <= 7\nGeneral\n n\nEnd\n");
  const api::Result result = api::Model::from_files({"p.lp"}).solve();
  EXPECT_EQ(result.constraints(), (std::vector<std::string>{"c", "row[1]", "row[2]"}));
  EXPECT_TRUE(close(result.dual("row[1]"), 0.5));
  EXPECT_TRUE(result.conic_duals().empty());
  EXPECT_FALSE(json_of("p.lp").contains("duals"));
}

}  // namespace
}  // namespace conifer::test
