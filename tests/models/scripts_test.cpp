// The scripts in models/scripts against their direct models.

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

double number_after(const std::string& text, const std::string& label) {
  return std::stod(text.substr(text.rfind(label) + label.size()));
}

std::string script_output(const std::string& name) {
  const Exit run = conifer({"solve", "--quiet", "--dialect", "ampl", project_file("models/scripts/" + name + ".run")});
  EXPECT_EQ(run.code, 0);
  EXPECT_EQ(run.errors, "");
  return run.out;
}

double direct_optimum(const std::string& name, const Arguments& flags = {}) {
  return optimum(read(project_file("models/scripts/" + name + ".mod")), flags);
}

TEST(Scripts, ColumnGenerationReachesTheBoundAndTheOptimumOfAllPatterns) {
  const std::string text = script_output("cutting_stock");
  EXPECT_TRUE(close(number_after(text, "bound"), direct_optimum("cutting_stock", {"--relax"})));
  EXPECT_EQ(number_after(text, "result"), direct_optimum("cutting_stock"));
}

TEST(Scripts, BendersNeedsCutsOfBothKinds) {
  const std::string text = script_output("benders");
  EXPECT_TRUE(close(number_after(text, "result"), direct_optimum("depots")));
  EXPECT_GT(number_after(text, "cuts,"), 0);
}

TEST(Scripts, DantzigWolfeBlendsTheOptimalPlan) {
  EXPECT_TRUE(close(number_after(script_output("dantzig_wolfe"), "result"), direct_optimum("factories")));
}

TEST(Scripts, TheLagrangianBoundLiesBetweenTheLpAndTheOptimum) {
  const std::string text = script_output("lagrangian");
  const double best = direct_optimum("depots");
  EXPECT_TRUE(close(number_after(text, "result"), best));
  EXPECT_LE(number_after(text, "bound"), best + 1e-5);
  EXPECT_GT(number_after(text, "bound"), direct_optimum("depots", {"--relax"}));
}

TEST(Scripts, RankedGoalsMatchWeightsThatAreFarApart) {
  EXPECT_EQ(number_after(script_output("roster"), "result"), direct_optimum("roster", {"--gap", "0"}));
}

}  // namespace
}  // namespace conifer::test
