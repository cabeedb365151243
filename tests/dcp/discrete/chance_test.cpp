#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "dcp/discrete/settings.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

struct Scenarios {
  Scenarios(Random& random, int count, int rows, bool equal) : demand(count), cost(rows) {
    for (int s = 0; s < count; ++s) {
      weight.push_back(equal ? 1 : random.integer(0, 4));
      for (int j = 0; j < rows; ++j) demand[s].push_back(random.integer(0, 9));
    }
    for (int& c : cost) c = random.integer(1, 5);
    needed = random.integer(1, std::max(1, total(~0U)));
  }

  [[nodiscard]] int total(unsigned subset) const {
    int sum = 0;
    for (std::size_t s = 0; s < weight.size(); ++s) sum += (subset >> s & 1U) != 0 ? weight[s] : 0;
    return sum;
  }

  [[nodiscard]] double least_cost() const {
    double best = HUGE_VAL;
    for (unsigned met = 0; met < 1U << weight.size(); ++met) {
      double sum = 0;
      for (std::size_t j = 0; j < cost.size(); ++j) {
        int level = 0;
        for (std::size_t s = 0; s < weight.size(); ++s)
          level = std::max(level, (met >> s & 1U) != 0 ? demand[s][j] : 0);
        sum += cost[j] * level;
      }
      if (total(met) >= needed) best = std::min(best, sum);
    }
    return best;
  }

  [[nodiscard]] std::string model(std::string_view formulation, const std::string& constraint) const {
    std::string text = fmt::format(
        "option chance {}; set S := 0..{}; set J := 0..{}; param k := {}; param d{{S, J}}; param w{{S}}; param "
        "c{{J}};\n"
        "param all := sum{{s in S}} w[s]; var x{{J}}; minimize o: sum{{j in J}} c[j]*x[j];\ns.t. service: {};\ndata; "
        "param d :=",
        formulation, weight.size() - 1, cost.size() - 1, needed, constraint);
    for (std::size_t s = 0; s < weight.size(); ++s) {
      for (std::size_t j = 0; j < cost.size(); ++j) text += fmt::format(" {} {} {}", s, j, demand[s][j]);
    }
    for (const auto& [name, values] : {std::pair("w", weight), std::pair("c", cost)}) {
      text += fmt::format(";\nparam {} :=", name);
      for (std::size_t k = 0; k < values.size(); ++k) text += fmt::format(" {} {}", k, values[k]);
    }
    return text + ";";
  }

  std::vector<std::vector<int>> demand;
  std::vector<int> weight;
  std::vector<int> cost;
  int needed;
};

const std::array<std::string, 4> spellings{"atleast k {s in S} (forall{j in J} x[j] >= d[s,j])",
                                           "sum{s in S} w[s]/all * (forall{j in J} x[j] >= d[s,j]) >= k/all",
                                           "atmost all - k {s in S} (exists{j in J} x[j] < d[s,j])",
                                           "sum{s in S} (if exists{j in J} -x[j] > -d[s,j] then w[s]) <= all - k"};

TEST(Chance, EveryFormulationAgreesWithEnumeration) {
  for (int seed = 0; seed < cases(40) && !HasFailure(); ++seed) {
    Random random(seed);
    const Scenarios scenarios(random, random.integer(4, 11), 1 + seed % 5, seed % 2 == 0);
    if (std::ranges::count(scenarios.weight, 0) + 2 > std::ssize(scenarios.weight)) continue;
    for (const auto name : chance_names) {
      const std::string model = scenarios.model(name, spellings[seed % spellings.size()]);
      EXPECT_TRUE(close(optimum(model), scenarios.least_cost())) << model;
    }
  }
}

TEST(Chance, EachFormulationIsAtLeastAsStrongAsTheOneBefore) {
  std::array<int, chance_names.size()> gains{};
  for (int seed = 0; seed < cases(20); ++seed) {
    Random random(seed);
    const Scenarios scenarios(random, 12, 2, true);
    double before = -HUGE_VAL;
    for (std::size_t k = 1; k < chance_names.size(); ++k) {
      const std::string model = scenarios.model(chance_names[k], spellings[0] + "; s.t. floor{j in J}: x[j] >= 0");
      const double bound = solve(model, {"--relax"}).objective;
      EXPECT_GE(bound, before - 1e-7) << model;
      EXPECT_LE(bound, scenarios.least_cost() + 1e-7) << model;
      gains[k] += static_cast<int>(bound > std::exchange(before, bound) + 1e-4);
    }
  }
  EXPECT_GT(*std::min_element(gains.begin() + 1, gains.end()), 0);
}

TEST(Chance, GroupsOfAnySizeAgreeWithEnumeration) {
  for (int seed = 0; seed < cases(30) && !HasFailure(); ++seed) {
    Random random(seed);
    const Scenarios scenarios(random, random.integer(6, 11), 3 + seed % 5, seed % 2 == 0);
    if (std::ranges::count(scenarios.weight, 0) + 2 > std::ssize(scenarios.weight)) continue;
    for (const char* name : {"blended", "multirow"}) {
      const std::string model = scenarios.model(name, spellings[seed % spellings.size()]);
      for (const char* size : {"3", "4", "Infinity"})
        EXPECT_TRUE(close(optimum(model, {"--chance-group", size}), scenarios.least_cost())) << size << model;
    }
  }
}

TEST(Chance, OneGroupOfAllRowsGivesTheConvexHull) {
  int gaps_of_pairs = 0;
  int gains_of_the_blend = 0;
  for (int seed = 0; seed < cases(20); ++seed) {
    Random random(seed);
    Scenarios scenarios(random, 10, 3 + seed % 2, true);
    scenarios.needed = 6;
    // A row with a single rung would stay out of the group, so the demands of a row all differ.
    for (int s = 0; s < 10; ++s) {
      for (int& demand : scenarios.demand[s]) demand = 10 * demand + s;
    }
    const auto bound = [&](const char* name, const char* size) {
      return solve(scenarios.model(name, spellings[0]), {"--relax", "--chance-group", size}).objective;
    };
    const double least = scenarios.least_cost();
    EXPECT_TRUE(close(bound("multirow", "4"), least)) << seed;
    EXPECT_LE(bound("blended", "4"), least + 1e-6) << seed;
    gaps_of_pairs += static_cast<int>(bound("multirow", "2") < least - 1e-3);
    gains_of_the_blend += static_cast<int>(bound("blended", "4") > bound("extended", "4") + 1e-3);
  }
  EXPECT_GT(gaps_of_pairs, 0);
  EXPECT_GT(gains_of_the_blend, 0);
}

TEST(Chance, TheSidesOfAGroupMayCancel) {
  // The least x within 10 of four squares is near 1, 4, 9 and 16.
  const std::string model = "var x; minimize o: x; s.t. c: atleast 4 {s in 1..7} (x >= s^2 - 10 and x <= s^2 + 10);";
  for (const auto name : chance_names) EXPECT_TRUE(close(optimum(model, {"--chance", std::string(name)}), 6)) << name;
}

TEST(Chance, AGroupWithTooManyEfficientPointsIsRefused) {
  EXPECT_TRUE(contains(refusal("option chance multirow; option chance_group 12; var x{1..12};\n"
                               "s.t. c: atleast 270 {s in 1..300} (forall{j in 1..12} x[j] >= (s + 25*j) mod 300);"),
                       "may miss too many scenarios"));
}

TEST(Chance, ScenariosMayDifferInTheirRows) {
  const std::string model =
      "var x; var y; minimize o: x + y; s.t. box: abs(x) + abs(y) <= 50; s.t. c: atleast 3 {s in 1..4} (x >= s and s*y "
      ">= 4 - x);";
  for (const auto name : chance_names)
    EXPECT_TRUE(close(solve(model, {"--chance", std::string(name)}).objective, 4)) << name;
}

TEST(Chance, ANegativeProbabilityIsRefused) {
  EXPECT_TRUE(contains(
      refusal(
          "param p{s in 1..3} := if s = 2 then -0.2 else 0.6; var x;\ns.t. c: sum{s in 1..3} p[s] * (x >= s) >= 0.9;"),
      "m.mod:2:31: error: a scenario has the probability -0.2, but none can be negative"));
}

}  // namespace
}  // namespace conifer::test
