#include <fmt/core.h>

#include <cmath>
#include <functional>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

TEST(Why, SeededConflictsAreIrreducible) {
  int conflicts = 0;
  for (int seed = 0; seed < cases(40); ++seed) {
    // Discs and half-planes over two integers. Whether some of them share a point is found on the grid.
    Random random(seed);
    std::string model = "var x integer; var y integer;";
    std::vector<std::function<bool(double, double)>> rows;
    for (int i = 0; i < 6; ++i) {
      const double a = random.integer(-3, 3);
      const double b = random.integer(-3, 3);
      const double r = random.integer(1, 4) + 0.3;
      const bool disc = i % 2 == 0;
      model += fmt::format(
          fmt::runtime(disc ? "s.t. c{}: norm2(x - {}, y - {}) <= {};" : "s.t. c{}: {}*x + {}*y <= {} - 3;"), i, a, b,
          r);
      rows.emplace_back(
          [=](double x, double y) { return disc ? std::hypot(x - a, y - b) <= r : a * x + b * y <= r - 3; });
    }
    const std::string text = output(model, {"--why"});
    if (!text.starts_with("infeasible")) continue;
    ++conflicts;
    std::vector<std::function<bool(double, double)>> named;
    for (int i = 0; i < 6; ++i) {
      if (contains(text, fmt::format("  c{}:", i))) named.push_back(rows[i]);
    }
    const auto is_feasible = [&](int x_steps, int y_steps) {
      for (int x = -20 * x_steps; x <= 20 * x_steps; ++x) {
        for (int y = -20 * y_steps; y <= 20 * y_steps; ++y) {
          if (std::ranges::all_of(named, [&](const auto& row) { return row(1.0 * x / x_steps, 1.0 * y / y_steps); }))
            return true;
        }
      }
      return false;
    };
    const auto steps = [&](const std::string& name) { return contains(text, name + " is integer") ? 1 : 16; };
    EXPECT_FALSE(is_feasible(steps("x"), steps("y"))) << model << text;
    for (int i = 0; i < 6; ++i) {
      if (!contains(text, fmt::format("  c{}:", i))) continue;
      std::string rest =
          fmt::format("var x {}; var y {};", steps("x") == 1 ? "integer" : "", steps("y") == 1 ? "integer" : "") +
          model.substr(model.find("s.t."));
      for (int k = 0; k < 6; ++k)
        rest += k == i || !contains(text, fmt::format("  c{}:", k)) ? fmt::format("drop c{};", k) : "";
      EXPECT_EQ(solve(rest).status, "optimal") << rest;
    }
  }
  EXPECT_GT(conflicts, 10);
}

TEST(Why, NamesIntegralityAndDomains) {
  EXPECT_TRUE(contains(output("var n integer; var m integer; s.t. c: 2*n = 1;", {"--why"}),
                       "  c: 2*n = 1  (m.mod:1)\n  n is integer  (m.mod:1)\n"));
  const std::string text = output("var x <= -1; var y; s.t. root: y <= sqrt(x); s.t. other: y >= -5;", {"--why"});
  EXPECT_TRUE(contains(text, "root:") && contains(text, "x <= -1") && !contains(text, "other"));
}

TEST(Why, NamesWhatRunsAwayAndWhatBinds) {
  const std::string ray = output("var x; var y >= 0 <= 1; var z; minimize o: x + y; s.t. c: abs(x) <= z;", {"--why"});
  EXPECT_TRUE(contains(ray, "x falls") && contains(ray, "z rises") && !contains(ray, "  y "));
  const std::string binding =
      output("var n integer <= 2.5; var y; maximize o: 9*n + 3*y; s.t. c: n + 2*y <= 6; s.t. d: y <= 7;", {"--why"});
  EXPECT_TRUE(contains(binding, "  c  dual 1.5  (m.mod:1)") && !contains(binding, "  d "));
}

const std::string knapsack =
    "set I := 1..20; var x{I, {'a,\"b'}} binary; maximize o: sum{i in I} (7 + i*i mod 13) * x[i,'a,\"b']; s.t. c: "
    "sum{i in I} (5 + i^3 mod 17) * x[i,'a,\"b'] <= 61.5;";

TEST(Solutions, AreReadBackAsStarts) {
  const Folder folder;
  write("m.mod", knapsack);
  ASSERT_EQ(conifer({"solve", "m.mod", "--solution", "s.csv", "--json", "s.json"}).code, 0);
  const double best = parse_result(read("s.json")).objective;
  for (const char* start : {"s.csv", "s.json"})
    EXPECT_EQ(solve_files({"m.mod", "--start", start, "--node-limit", "0"}).objective, best);
  // Files of format version 1, with only some variables.
  write("part.csv", "variable,value\n\"x[1,'a,\"\"b']\",1\n");
  write("part.json", R"({"format_version": 1, "variables": {"x[1,'a,\"b']": 1.0}})");
  for (const char* start : {"part.csv", "part.json"})
    EXPECT_EQ(solve_files({"m.mod", "--start", start, "--node-limit", "0"}).variables.at("x[1,'a,\"b']"), 1);
  write("bad.csv", "variable,value\nz,1\n");
  EXPECT_TRUE(
      contains(conifer({"solve", "m.mod", "--start", "bad.csv"}).errors, "bad.csv:2:1: error: the start gives z"));
  write("new.json", R"({"format_version": 2})");
  EXPECT_TRUE(contains(conifer({"solve", "m.mod", "--start", "new.json"}).errors, "needs a newer Conifer"));
}

TEST(Solutions, ThePoolKeepsDistinctOnes) {
  const Folder folder;
  write("m.mod", "var n integer >= 0 <= 9 := 9; var m integer >= 0; minimize o: (n - 2.2)^2 + m; s.t. c: n + m >= 1;");
  const std::string json = conifer({"solve", "m.mod", "--pool", "50", "--json", "-"}).out;
  EXPECT_EQ(parse_result(json).variables.at("n"), 2);
  const std::string pool = json.substr(json.find("\"pool\""));
  EXPECT_LT(pool.find("\"n\": 2.0"), pool.find("\"n\": 9.0"));
  EXPECT_TRUE(contains(pool, "\"n\": 9.0"));
}

}  // namespace
}  // namespace conifer::test
