#include "dcp/discrete/piecewise.hpp"

#include <fmt/format.h>

#include <bit>
#include <numeric>

#include "backend/driver/solve.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

std::string with_formulation(std::string_view name, const std::string& model) {
  return fmt::format("option piecewise {};\n{}", name, model);
}

/// A table over whole coordinates, some of them repeated.
struct Line {
  explicit Line(Random& random) {
    for (int k = random.integer(2, 7), at = random.integer(-3, 1); k > 0;
         --k, at += random.chance(0.25) ? 0 : random.integer(1, 3)) {
      x.push_back(at);
      y.push_back(random.integer(-9, 9));
    }
  }

  /// The least limit of `sign` times the function.
  [[nodiscard]] double least(double sign, int at) const {
    double best = infinity;
    for (std::size_t k = 0; k < x.size(); ++k) {
      if (x[k] == at) best = std::min(best, sign * y[k]);
      if (k > 0 && x[k - 1] < at && at < x[k])
        best = sign * (y[k - 1] + (y[k] - y[k - 1]) * (at - x[k - 1]) / (x[k] - x[k - 1]));
    }
    return best;
  }

  std::vector<int> x;
  std::vector<double> y;
};

template <typename Value>
std::string vector_data(const std::string& name, const std::vector<Value>& values) {
  std::string text = "param " + name + " :=";
  for (std::size_t k = 0; k < values.size(); ++k) text += fmt::format(" {} {}", k, values[k]);
  return text + ";\n";
}

TEST(Piecewise, TablesWithJumpsAgreeWithEnumeration) {
  for (int seed = 0; seed < cases(30) && !HasFailure(); ++seed) {
    Random random(seed);
    const Line f(random);
    const Line g(random);
    const int total = random.integer(f.x.front(), f.x.back()) + random.integer(g.x.front(), g.x.back());
    const double sign = seed % 2 == 0 ? 1 : -1;
    double best = infinity;
    for (int a = f.x.front(); a <= f.x.back(); ++a) best = std::min(best, f.least(sign, a) + g.least(sign, total - a));
    const std::string model = fmt::format(
        "set K := 0..{}; set L := 0..{}; param fx{{K}}; param fy{{K}}; param gx{{L}}; param gy{{L}}; var a; var b; var "
        "c;\n"
        "{} o: interp{{k in K}} (a, fx[k], fy[k]) + c; s.t. s: a + b = {}; s.t. t: c = interp{{l in L}} (b, gx[l], "
        "gy[l]);\ndata;\n{}",
        f.x.size() - 1, g.x.size() - 1, sign > 0 ? "minimize" : "maximize", total,
        vector_data("fx", f.x) + vector_data("fy", f.y) + vector_data("gx", g.x) + vector_data("gy", g.y));
    for (const auto name : piecewise_names)
      EXPECT_TRUE(close(optimum(with_formulation(name, model)), sign * best)) << name << model;
  }
}

TEST(Piecewise, SlopesAgreeWithEnumeration) {
  for (int seed = 0; seed < cases(25) && !HasFailure(); ++seed) {
    Random random(seed);
    std::vector<int> points{random.integer(-6, 0)};
    while (random.chance(0.7)) points.push_back(points.back() + random.integer(0, 3));
    std::vector<int> slopes(points.size() + 1);
    for (int& slope : slopes) slope = random.integer(-5, 5);
    if (seed % 3 == 0) std::ranges::sort(slopes);
    const auto f = [&](int x) {
      double value = 0;
      for (int step = std::min(0, x); step < std::max(0, x); ++step)
        value += slopes[std::ranges::upper_bound(points, step) - points.begin()] * (x > 0 ? 1 : -1);
      return value;
    };
    double best = infinity;
    for (int a = -4; a <= 5; ++a) best = std::min(best, f(a) - 0.5 * f(1 - a));
    const std::string model =
        fmt::format("var a >= -4 <= 5; var b; minimize o: {0} a - 0.5 * {0} b; s.t. s: a + b = 1;",
                    fmt::format("<<{}; {}>>", fmt::join(points, ", "), fmt::join(slopes, ", ")));
    for (const auto name : piecewise_names)
      EXPECT_TRUE(close(optimum(with_formulation(name, model)), best)) << name << model;
  }
}

/// The Union Jack interpolant on a grid of unit steps, as the integral over t of the value at the vertex that is even
/// on each axis where the point is more than t away from the odd side.
double union_jack(const std::vector<double>& values, int side, const std::vector<int>& tenths) {
  double total = 0;
  for (int t = 0; t < 10; ++t) {
    int vertex = 0;
    for (const int x : tenths) {
      const int low = x / 10;
      const int odd = low % 2 == 1 ? low : low + 1;
      vertex = vertex * side + (std::abs(x - 10 * odd) > t ? 2 * low + 1 - odd : odd);
    }
    total += values[vertex] / 10;
  }
  return total;
}

TEST(Piecewise, GridsAgreeWithDirectEvaluation) {
  for (int seed = 0; seed < cases(12) && !HasFailure(); ++seed) {
    Random random(seed);
    const int dimension = seed % 3 == 0 ? 3 : 2;
    const int side = dimension == 3 ? 3 : random.integer(2, 5);
    std::vector<double> values(dimension == 3 ? side * side * side : side * side);
    for (double& value : values) value = random.integer(-9, 9);
    std::vector<int> tenths(dimension);
    for (int& x : tenths) x = random.integer(0, 10 * (side - 1) - 1);
    const std::string call = dimension == 3
                                 ? "interp{i in I, j in I, k in I} (x[0], i, x[1], j, x[2], k, v[(i*n + j)*n + k])"
                                 : "interp{j in I, i in I} (x[0], i, x[1], j, v[i*n + j])";
    const std::string model = fmt::format(
        "param n := {}; set I := 0..n-1; set D := 0..{}; param v{{0..{}}}; param at{{D}}; var x{{D}};\n"
        "s.t. put{{d in D}}: 10 * x[d] = at[d]; {} o: {};\ndata;\n{}",
        side, dimension - 1, values.size() - 1, seed % 2 == 0 ? "minimize" : "maximize", call,
        vector_data("v", values) + vector_data("at", tenths));
    for (const auto name : piecewise_names)
      EXPECT_TRUE(close(optimum(with_formulation(name, model)), union_jack(values, side, tenths))) << name << model;
  }
}

TEST(Piecewise, AGridMayJumpAlongAnAxis) {
  const std::string model =
      "param p{i in 1..4} := i div 2; var x = 1; var y >= 0.5 <= 1.5;\n"
      "var f = interp{i in 1..4, j in 0..2} (x, p[i], y, j, (if i > 2 then 10) + j);";
  for (const auto name : piecewise_names) {
    for (const auto& [sense, value] : {std::pair("minimize", 0.5), std::pair("maximize", 11.5)}) {
      const std::string whole = model + sense + " o: f;";
      EXPECT_TRUE(close(optimum(with_formulation(name, whole)), value)) << name;
    }
  }
}

std::string checked(const std::string& model) {
  const Folder folder;
  write("m.mod", model);
  const Exit run = conifer({"check", "m.mod"});
  return run.out + run.errors;
}

TEST(Piecewise, LogarithmicFormulationsUseTheCeilingOfTheLogarithm) {
  for (unsigned pieces = 2; pieces <= 33; ++pieces) {
    const auto expected = fmt::format("; {} binar", std::bit_width(pieces - 1));
    for (const char* name : {"log", "dlog"})
      EXPECT_TRUE(contains(
          checked(with_formulation(name, fmt::format("var x; minimize o: interp{{k in 0..{}}} (x, k, -k^2);", pieces))),
          expected));
    EXPECT_TRUE(contains(checked(fmt::format("var x{{0..{0}}} >= 0 <= 1; s.t. c: sos2{{k in 0..{0}}} x[k];", pieces)),
                         expected));
    EXPECT_TRUE(contains(checked(fmt::format("var x{{1..{0}}} >= -1 <= 1; s.t. c: sos1{{k in 1..{0}}} x[k];", pieces)),
                         expected));
  }
  for (const char* name : {"log", "dlog"}) {
    EXPECT_TRUE(contains(
        checked(with_formulation(name, "var x; var y; minimize o: interp{i in 0..8, j in 0..4} (x, i, y, j, i*j);")),
        "; 6 binaries"));
  }
}

TEST(Piecewise, WhatIsConvexWhereItStandsGetsNoBinaries) {
  for (const auto& [model, value] : std::vector<std::pair<std::string, double>>{
           {"var x; minimize o: <<-1, 2; -3, -1, 4>> x;", -2},
           {"var x; maximize o: <<2; 1, -1>> (x, 1);", 1},
           {"var x >= 3 <= 9; minimize o: <<2, 5; 7, -1, 1>> x;", 11},
           {"var x; maximize o: x - <<1; 0.25, 2>> (x^2);", 0.75},
           {"var x; maximize o: log(interp{k in 0..4} (x, k, 1 + 4*k - k^2));", std::log(5)},
           {"var x; var y; minimize o: interp{i in 0..3, j in 0..3} (x, i, y, j, (i-1)^2 + (j-2)^2); s.t. c: x >= 1.5;",
            0.5}}) {
    EXPECT_TRUE(contains(checked(model), "; 0 binaries")) << model;
    EXPECT_TRUE(close(optimum(model), value)) << model;
  }
  // The other diagonal would be convex.
  EXPECT_TRUE(
      contains(checked("var x; var y; minimize o: interp{i in 0..1, j in 0..1} (x, i, y, j, i*j);"), "; 1 binary"));
}

/// How many vertices with a fractional binary the simplex method finds, under random costs on all variables.
int fractional_vertices(Piecewise formulation) {
  int found = 0;
  for (int seed = 0; seed < cases(60); ++seed) {
    Random random(seed);
    Grid grid{{{0, 1, 2, 4, 5, 7}}, {}};
    if (seed % 3 == 1) grid.axes = {{0, 1, 3}, {0, 2, 3, 4}};
    if (seed % 3 == 2) grid.axes = {{0, 0, 1, 2, 2, 2, 5}};
    grid.values.resize(grid.axes[0].size() * grid.stride(0));
    for (double& value : grid.values) value = random.integer(-9, 9);
    Instance empty;
    Scaffold scaffold(empty, {.piecewise = formulation}, {});
    const Scaffold::Charge charge(scaffold, {});
    std::vector<Affine> x;
    while (x.size() < grid.axes.size()) x.push_back(scaffold.variable({}));
    formulate_piecewise(scaffold, grid, x);
    for (double& cost : scaffold.problem.cost) cost = random.real(-1, 1);
    const Solution vertex = conifer::solve(scaffold.problem, {.relax = true});
    EXPECT_EQ(vertex.status, Status::optimal);
    found += static_cast<int>(std::ranges::any_of(scaffold.problem.integer_columns(), [&](int j) {
      return std::abs(vertex.x[j] - std::round(vertex.x[j])) > 1e-7;
    }));
  }
  return found;
}

TEST(Piecewise, AllButTheConvexCombinationAreLocallyIdeal) {
  using enum Piecewise;
  for (const Piecewise formulation : {log, dlog, dcc, mc, inc}) EXPECT_EQ(fractional_vertices(formulation), 0);
  EXPECT_GT(fractional_vertices(cc), 0);
}

TEST(Piecewise, DisplayAgreesWithTheSolveAtAJump) {
  EXPECT_EQ(output("param p{k in 1..4} := k div 2; var x <= 1; var f = interp{k in 1..4} (x, p[k], k); maximize o: f; "
                   "solve; display f, o;"),
            "optimal: o = 3\nf = 3\no = 3\n");
}

TEST(Piecewise, BadInputHasItsPlaceAndItsCure) {
  for (const auto& [model, message] : std::vector<std::pair<std::string, std::string>>{
           {"var x; minimize o: <<5, 3; 1, 2, 3>> x;",
            "1:22: error: breakpoints must not decrease, but 3 comes after 5; list them"},
           {"var x; minimize o: <<3, 5; 1, 2>> x;", "1:28: error: this has 2 breakpoints and 2 slopes, but needs 3"},
           {"var x >= 0; minimize o: <<3; 2, 1>> x;",
            "1:25: error: this function is not convex here, so its argument needs bounds, but x has no upper bound"},
           {"var x; minimize o: interp{k in 1..3} (x, -k, k);", "1:42: error: breakpoints must not decrease"},
           {"var x; var y; minimize o: interp{i in 1..2, j in 1..2: i + j < 4} (x, i, y, j, 1);",
            "this grid has a hole at (2, 2); give a value"},
           {"var x; var y; minimize o: interp{k in 0..4} (x, k mod 2, y, (k div 2) mod 2, k);",
            "this grid has two values at (0, 0)"},
           {"var x{1..2}; minimize o: interp{k in 1..2} (x[k], k, k);", "cannot depend on it"},
           {"var x; minimize o: interp{k in 1..2} (x, k);", "takes each argument with its coordinate"},
           {"var x; minimize o: interp{k in 1..2} (x^2, k, k);", "`interp` needs affine arguments"},
           {"var x; var y; minimize o: <<y; 1, 2>> x;", "a breakpoint cannot depend on a variable"},
           {"option piecewise mc; var x{1..8}; minimize o: interp{a in 0..2, b in 0..2, c in 0..2, d in 0..2, e in "
            "0..2, f in 0..2, g in 0..2, h in 0..2}"
            "(x[1], a, x[2], b, x[3], c, x[4], d, x[5], e, x[6], f, x[7], g, x[8], h, a*b);",
            "the formulation `mc` cannot express this function"}})
    EXPECT_TRUE(contains(refusal(model), message));
}

}  // namespace
}  // namespace conifer::test
