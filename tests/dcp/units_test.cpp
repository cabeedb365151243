// Constructs in other units, far from the origin and under idle bounds have the optimum of the plain model.

#include <fmt/format.h>

#include "dcp/atoms/grid.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// Over x and y, whose bounds at `B` are idle, and a binary z.
const std::vector<std::pair<std::string, double>> models_with_idle_bounds{
    {"minimize o: z*x + abs(x + 2.3) + abs(y) + 0.7*z + abs(x - 1)/4 + abs(x)/2;", 0.375},
    {"maximize o: abs(x - 1.3) - 2*abs(x + 0.4) - abs(y);", 1.7},
    {"maximize o: max(x, y, 0.3) - 2*abs(x - 1.1) - 2*abs(y - 2.3);", 2.3},
    {"minimize o: <<1.3, 2.7; -1, 2, -0.5>> x + abs(x - 5.1)*0.75 + abs(y);", 0.3},
    {"minimize o: <<1.3, 2.7; -1, 0.5, 2>> x + abs(y);", -1.3},
    {"minimize o: abs(x - 1.3) + abs(y - 2.7); s.t. c: sos1(x, y);", 1.3},
    {"minimize o: abs(x - 1.3) + abs(y - 2.7); s.t. c: x <= 0.2 or y <= 1.9;", 0.8},
    {"minimize o: abs(x - 1.3) + abs(y); s.t. c: norm2(x + 3, y) <= 1 or x >= 2.1;", 0.8},
    {"minimize o: (if z = 1 then x else y) + 2*abs(x - 1.3) + 2*abs(y - 2.7);", 1.3},
    {"minimize o: x + abs(y); s.t. c: atleast 2 {s in 1..3} (x >= 1.1*s);", 2.2}};

TEST(DcpUnits, AnIdleBoundIsNoBigM) {
  for (const auto& [model, value] : models_with_idle_bounds) {
    for (const char* bound : {"10", "1e10", "1e13", "1e16", "1e19"}) {
      const std::string whole =
          fmt::format("var x >= -{0} <= {0}; var y >= -{0} <= {0}; var z binary; {1}", bound, model);
      const Result result = solve(whole);
      EXPECT_EQ(result.status, "optimal") << whole;
      EXPECT_TRUE(close(result.objective, value)) << whole;
    }
  }
  EXPECT_TRUE(close(solve("var x in {0} union interval[3.3, 1e17]; minimize o: abs(x - 2);").objective, 1.3));
}

TEST(DcpUnits, AFarBoundStillBinds) {
  EXPECT_TRUE(close(solve("var x >= -3 <= 1e11; maximize o: abs(x);").objective, 1e11));
  EXPECT_TRUE(close(solve("var x >= 0 <= 1e11; minimize o: <<1; 2, -1>> x;").objective, -1e11));
}

TEST(DcpUnits, AFileGetsNoBigMFromAnInfiniteBound) {
  const Folder folder;
  write("m.mod", "var x >= 0 <= 1e20; var y >= 0 <= 1; s.t. c: x = 0 or y = 0;");
  EXPECT_TRUE(refused(conifer({"compile", "m.mod", "-o", "m.cbf"}), "x has no upper bound"));
}

TEST(DcpUnits, ATableKeepsItsShapeInAnyUnitAndAtAnyOrigin) {
  for (const auto& [unit, origin] : {std::pair(1.0, 0.0), {1e-12, 0}, {1e9, 0}, {0.1, 1e6}}) {
    const auto at = [&, unit = unit, origin = origin](double x) { return origin + unit * x; };
    const Grid table{{{at(0), at(2), at(2), at(4)}}, {0, 2, 10, 12}};
    const std::vector<double> before_the_jump = table.values_at(std::vector{at(1.99)});
    ASSERT_EQ(before_the_jump.size(), 1) << unit;
    EXPECT_NEAR(before_the_jump[0], 1.99, 1e-6) << unit;
    EXPECT_EQ(table.values_at(std::vector{at(2)}).size(), 2) << unit;
    EXPECT_NEAR(table.clipped({at(0.5), at(1.999)}).values.back(), 1.999, 1e-6) << unit;
  }
}

TEST(DcpUnits, AConditionIsNotTrueForBeingTinyOrFar) {
  EXPECT_EQ(solve("var x >= 0 <= 9e-9; maximize o: 10*(x >= 5e-9) - 3e9*x + 1;").objective, 1);
  EXPECT_TRUE(close(solve("var x >= 1e6 <= 1e6 + 1; maximize o: (x >= 1e6 + 0.1) - 20*(x - 1e6) + 5;").objective, 5));
}

TEST(DcpUnits, AQuadraticFarFromTheOriginKeepsItsDigits) {
  const std::string model =
      "var x; var y; param a := 1e8/3; param b := 1e8/7;"
      "minimize o: sqrt((x - a)^2 + (x - a)*(y - b)/3 + (y - b)^2 + 0.25);";
  EXPECT_TRUE(close(solve(model).objective, 0.5));
}

}  // namespace
}  // namespace conifer::test
