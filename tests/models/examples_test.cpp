// The example models keep their optima. tests/peers derives them again without Conifer's solver.

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

TEST(Examples, ReachTheirKnownOptima) {
  const std::map<std::string, double> optima{
      {"best_subset", 1.2951105},  {"box", 1.3680445},       {"d_optimal", 3.8511003},   {"e_optimal", 1.3248455},
      {"facility", 70.764045},     {"frontier", 0.15214336}, {"portfolio", 0.078247402}, {"process", 6.3205246},
      {"robust", 0.084658871},     {"shipping", 1081.25},    {"shortfall", 0.13116645},  {"sparse_logistic", 14.53831},
      {"unit_commitment", 440.26}, {"tariff", 872.5},        {"layout", 39.785448},      {"service_level", 415.5}};
  const Folder folder;
  for (const auto& entry : std::filesystem::directory_iterator(project_file("models"))) {
    if (entry.path().extension() != ".mod") continue;
    const Result result = solve_files({entry.path()});
    EXPECT_EQ(result.status, "optimal") << entry.path();
    EXPECT_TRUE(close(result.objective, optima.at(entry.path().stem()))) << entry.path();
  }
  EXPECT_TRUE(read("plan.csv").starts_with("plant,shop,tons\nNorth,Old Town,45\n"));
}

}  // namespace
}  // namespace conifer::test
