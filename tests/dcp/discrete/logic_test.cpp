#include <fmt/format.h>

#include <array>
#include <cmath>
#include <functional>

#include "dcp/discrete/settings.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// x[0], x[1], x[2], and a binary x[3].
using Coordinates = std::array<double, 4>;

/// An expression in the language, with its value computed here.
struct Phrase {
  std::string text;
  std::function<double(const Coordinates&)> value;
};

class Writer {
 public:
  /// Over continuous variables, each comparison is of one variable, so that the optimum lies on a known lattice.
  Writer(int seed, bool whole) : random_(seed), whole_(whole) {}

  /// Discs are convex only from the inside, so they stand only where nothing negates them.
  Phrase condition(int depth, bool positive) {
    if (depth == 0) return positive && whole_ && random_.chance(0.25) ? disc() : comparison(number(0));
    const int kind = random_.integer(0, whole_ ? 10 : 7);
    const Phrase a = condition(depth - 1, positive && kind <= 2);
    const Phrase b = condition(random_.integer(0, depth - 1), positive && kind <= 4);
    const Phrase c = condition(0, positive && kind <= 4);
    const auto join = [&](const char* format, auto rule) {
      return Phrase{
          "(" + fmt::format(fmt::runtime(format), a.text, b.text, c.text, depth) + ")",
          [=](const Coordinates& x) { return rule(a.value(x) != 0, b.value(x) != 0, c.value(x) != 0) ? 1.0 : 0.0; }};
    };
    switch (kind) {
      case 0: return join("{} or {} or {}", [](bool p, bool q, bool r) { return p || q || r; });
      case 1: return join("{} and {} or {}", [](bool p, bool q, bool r) { return (p && q) || r; });
      case 2:
        return join("atleast 2 {{k{3} in 1..3}} (if k{3} = 1 then {0} else if k{3} = 2 then {1} else {2})",
                    [](int p, int q, int r) { return p + q + r >= 2; });
      case 3: return join("{} ==> {}", [](bool p, bool q, bool) { return !p || q; });
      case 4: return join("{} ==> {} else {}", [](bool p, bool q, bool r) { return p ? q : r; });
      case 5: return join("{} <==> {}", [](bool p, bool q, bool) { return p == q; });
      case 6: return join("not ({} <== {})", [](bool p, bool q, bool) { return q && !p; });
      case 7: return join("{} + {} + {} = 1", [](int p, int q, int r) { return p + q + r == 1; });
      case 8: return special_set();
      default: return comparison(number(depth));
    }
  }

  Phrase number(int depth) {
    if (depth == 0) return affine();
    const Phrase a = number(depth - 1);
    const Phrase b = affine();
    const Phrase test = condition(depth - 1, false);
    const auto join = [&](const char* format, auto rule) {
      return Phrase{"(" + fmt::format(fmt::runtime(format), a.text, b.text, test.text) + ")",
                    [=](const Coordinates& x) { return rule(a.value(x), b.value(x), test.value(x), x[3]); }};
    };
    switch (random_.integer(whole_ ? 0 : 4, 6)) {
      case 0: return join("{1} - abs({0})", [](double p, double q, double, double) { return q - std::abs(p); });
      case 1: return join("max({}, {}, 1)", [](double p, double q, double, double) { return std::max({p, q, 1.0}); });
      case 2: return join("min({}, {})", [](double p, double q, double, double) { return std::min(p, q); });
      case 3: return join("{} * x[3] - {}", [](double p, double q, double, double z) { return p * z - q; });
      case 4:
        return join("if {2} then {0} else {1}", [](double p, double q, double t, double) { return t != 0 ? p : q; });
      case 5: return join("{0} - 3 * {2}", [](double p, double, double t, double) { return p - 3 * t; });
      default: return join("{0} + {2} * {1}", [](double p, double q, double t, double) { return p + t * q; });
    }
  }

 private:
  Phrase affine() {
    const int i = random_.integer(0, 3);
    const int j = random_.integer(0, 3);
    const int factor = whole_ ? random_.integer(-2, 2) : 0;
    return {fmt::format("(x[{}] + {}*x[{}])", i, factor, j),
            [=](const Coordinates& x) { return x[i] + factor * x[j]; }};
  }

  Phrase comparison(const Phrase& left) {
    constexpr std::array relations{"<=", ">=", "=", "<", ">", "!="};
    const int kind = random_.integer(0, 5);
    const int side = random_.integer(-1, 1);
    return {fmt::format("({} {} {})", left.text, relations[kind], side), [=](const Coordinates& x) {
              const double v = left.value(x);
              return std::array{v <= side, v >= side, v == side, v<side, v> side, v != side}[kind] ? 1.0 : 0.0;
            }};
  }

  Phrase disc() {
    const int centre = random_.integer(-2, 2);
    const bool is_smooth = random_.chance(0.5);
    return {
        fmt::format(fmt::runtime(is_smooth ? "((x[0] - {})^2 + x[1]^2 <= 2.5)" : "(exp(x[2] - {}) <= x[1] + 0.5)"),
                    centre),
        [=](const Coordinates& x) {
          return (is_smooth ? std::pow(x[0] - centre, 2) + x[1] * x[1] <= 2.5 : std::exp(x[2] - centre) <= x[1] + 0.5)
                     ? 1.0
                     : 0.0;
        }};
  }

  Phrase special_set() {
    const int order = random_.integer(1, 2);
    return {fmt::format("(sos{}{{k in 0..3}} x[k])", order), [=](const Coordinates& x) {
              for (int i = 0; i < 4; ++i) {
                for (int j = i + order; j < 4; ++j) {
                  if (x[i] != 0 && x[j] != 0) return 0.0;
                }
              }
              return 1.0;
            }};
  }

  Random random_;
  bool whole_;
};

double least_value(const std::vector<double>& lattice, const Phrase& objective, const Phrase& constraint) {
  double best = HUGE_VAL;
  for (const double a : lattice) {
    for (const double b : lattice) {
      for (const double c : lattice) {
        for (const double z : {0, 1}) {
          if (constraint.value({a, b, c, z}) != 0) best = std::min(best, objective.value({a, b, c, z}));
        }
      }
    }
  }
  return best;
}

void expect_least(const std::string& variables, const std::vector<double>& lattice, const Phrase& objective,
                  const Phrase& constraint, bool through_cbf, const Arguments& flags = {}) {
  const std::string model =
      fmt::format("{}\nminimize o: {};\ns.t. c: {} and 1 > 0 or x[3] = 2;", variables, objective.text, constraint.text);
  const double best = least_value(lattice, objective, constraint);
  if (std::isinf(best)) {
    EXPECT_EQ(solve(model, flags).status, "infeasible") << model;
  } else if (through_cbf) {
    EXPECT_TRUE(close(optimum(model, flags), best, 1e-4)) << model;
  } else {
    const Result result = solve(model, flags);
    EXPECT_EQ(result.status, "optimal") << model;
    EXPECT_TRUE(close(result.objective, best, 1e-4)) << model;
  }
}

const std::vector<double> near_sides{-2, -1 - 1e-5, -1, -1 + 1e-5, -1e-5, 0, 1e-5, 1 - 1e-5, 1, 1 + 1e-5, 2};
const std::string last_is_binary = "var x{k in 0..3} in if k = 3 then {0, 1} else ";

TEST(Logic, FormulasOverIntegersAgreeWithEnumeration) {
  for (int seed = 0; seed < cases(160) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Writer writer(seed, true);
    const Phrase objective = writer.number(1 + seed % 2);
    const std::string head = fmt::format("option piecewise {};\n{}{{-2, -1, 0, 1, 3}};",
                                         piecewise_names[seed % piecewise_names.size()], last_is_binary);
    expect_least(head, {-2, -1, 0, 1, 3}, objective, writer.condition(1 + seed % 3, true), true);
  }
}

TEST(Logic, FormulasOverContinuousVariablesKeepTheMargin) {
  for (int seed = 0; seed < cases(80) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Writer writer(seed, false);
    const Phrase objective = writer.number(1 + seed % 2);
    expect_least(last_is_binary + "interval[-2, 2];", near_sides, objective, writer.condition(1 + seed % 3, true),
                 true);
  }
}

TEST(Logic, WithoutBoundsTheSearchBranchesOnTheAlternatives) {
  const std::array methods{"auto", "branch-cut", "separation", "iterative", "lifted-branch", "lifted-cut", "conic"};
  for (int seed = 0; seed < cases(84) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Writer writer(seed, false);
    const Phrase objective{"(x[0] - 2)^2 + 2 * abs(x[1] + 2) + 3 * abs(x[2]) + x[3] + 1", [](const Coordinates& x) {
                             return std::pow(x[0] - 2, 2) + 2 * std::abs(x[1] + 2) + 3 * std::abs(x[2]) + x[3] + 1;
                           }};
    expect_least(last_is_binary + "Reals;", near_sides, objective, writer.condition(1 + seed % 3, true), false,
                 {"--method", methods[seed % methods.size()]});
  }
}

TEST(Logic, ClosedForms) {
  for (const auto& [model, value] : std::vector<std::pair<std::string, double>>{
           // Bounded sets, and sets with one recession cone, need no bounds on their variables.
           {"var x; var y; minimize o: (x - 0.5)^2 + y^2; s.t. c: norm2(x + 3, y) <= 1 or norm2(x - 3, y) <= 1;", 2.25},
           {"var x >= -9 <= 9; var t; minimize o: t + x; s.t. c: (x - 3)^2 <= t or (x + 1)^2 + 5 <= t;", 2.75},
           {"var x; maximize o: x; s.t. c: x <= 1 or x <= 2;", 2},
           // An alternative that contradicts itself offers nothing.
           {"var x >= -2 <= 2; maximize o: x; s.t. c: x <= 0 and x >= 1 or x = -1;", -1},
           // A domain binds only in its own alternative.
           {"var x >= -3 <= 9; minimize o: x; s.t. c: log(x) >= 1 or x = -2;", -2},
           {"var b binary; var x >= -3 <= 3; minimize o: x + if b then x^2 else 4;", -0.25},
           {"var a binary; var b binary; var x >= 0 <= 4; maximize o: a*b*x - a - b + a^2;", 3},
           {"var s integer >= -1 <= 0; var x >= 1 <= 4; minimize o: s*x + x/2;", -2},
           {"var x >= 0; var y >= 0; s.t. s: x + y <= 6; minimize o: (if x > 0 then 3) - x - y/4;", -3},
           {"var x{1..4} integer >= 1 <= 4; s.t. d{i in 1..4, j in i+1..4}: x[i] != x[j] and abs(x[i] - x[j]) != j - "
            "i; minimize o: x[1];",
            2},
           {"var x{1..3} >= 0 <= 5; s.t. c{i in 1..3}: i > 1 ==> x[i] >= x[i-1] + 1; minimize o: x[3];", 2},
           {"param n := 3; var x{1..3} binary; s.t. c: exactly n - 1 {i in 1..n} (x[i] = 1); maximize o: sum{i in "
            "1..3} i*x[i];",
            5},
           {"param atmost := 2; param count := 1; var x <= atmost - count; maximize o: x;", 1},
           {"var x in {2, 3.5, 7}; minimize o: (x - 5)^2;", 2.25},
           {"var x in {0} union integer[3, 8]; minimize o: (x - 3.4)^2;", 0.16},
           {"var x >= 0 <= 9; s.t. c: x not in interval[1, 8]; minimize o: abs(x - 4);", 3.00001}})
    EXPECT_TRUE(close(optimum(model), value)) << model;
}

TEST(Logic, SuffixesMakeSpecialOrderedSets) {
  const std::string model =
      "var x{1..3} >= 0 <= 1; maximize o: 2*x[1] + x[2] + 3*x[3]; suffix sosno IN; suffix ref IN;";
  EXPECT_EQ(optimum(model + "let {i in 1..3} x[i].sosno := 1;"), 3);
  EXPECT_EQ(optimum(model + "let {i in 1..3} x[i].sosno := -1; let {i in 1..3} x[i].ref := i;"), 4);
  EXPECT_EQ(optimum(model + "let {i in 1..3} x[i].sosno := -1; let {i in 1..3} x[i].ref := (i + 1) mod 3;"), 5);
}

TEST(Logic, RaysCountOnlyInsideAnAlternative) {
  EXPECT_EQ(solve("var x; var y; maximize o: x + y; s.t. c: x <= 1 and y <= 5 or x + y <= 4;").objective, 6);
  EXPECT_EQ(solve("var x >= 0; var y >= 0; maximize o: x + y; s.t. c: x = 0 or y = 0;").status, "unbounded");
  EXPECT_EQ(solve("var x >= 0; var y >= 0; maximize o: x + y; s.t. c: sos1(x, y); s.t. d: x = y;").objective, 0);
  // The alternative with the ray has no whole point.
  EXPECT_EQ(solve("var x >= 0; var k{1..2} integer >= 0 <= 9; maximize o: x; s.t. c: x <= 3 or 3*k[1] + 5*k[2] = 7;")
                .objective,
            3);
  EXPECT_TRUE(close(solve("var x in {0} union interval[3, Infinity]; minimize o: (x - 2)^2;").objective, 1));
  EXPECT_TRUE(close(solve("var b binary; var x; s.t. c: b ==> x^2 <= 1; minimize o: (x - 3)^2 - 5*b;").objective, -1));
}

TEST(Logic, AFileNeedsTheBoundThatTheSearchDoesNot) {
  const Folder folder;
  write("m.mod", "var x >= 0 <= 4; var y >= 0;\ns.t. c: x = 0 or y = 0;");
  write("m.cbf", "kept");
  EXPECT_TRUE(refused(conifer({"compile", "m.mod", "-o", "m.cbf"}),
                      "m.mod:2:9: error: this cannot be written to a file, because y has no upper bound"));
  EXPECT_EQ(read("m.cbf"), "kept");
  EXPECT_TRUE(contains(conifer({"check", "m.mod"}).out,
                       "m.mod:2: x = 0 or y = 0\n  became rows with a big M from bounds, branching; 1 binary\n"));
}

TEST(Logic, StrengtheningSeesSemicontinuousVariablesAndIndicators) {
  const Folder folder;
  const std::string rest = "minimize o: sum{i in 1..6} (x[i]^2 + i*x[i]/9); s.t. d: sum{i in 1..6} x[i] = 5;";
  for (const char* head : {"var x{1..6} in {0} union interval[2, 4];",
                           "var x{1..6} >= 0 <= 4; var b{1..6} binary; s.t. c{i in 1..6}: b[i] = 0 ==> x[i] = 0; s.t. "
                           "k: sum{i in 1..6} b[i] <= 2;"}) {
    write("m.mod", head + rest);
    EXPECT_TRUE(contains(conifer({"check", "m.mod"}).out, "Strengthened"));
  }
}

TEST(Logic, ResultsSpeakOfTheConstructs) {
  EXPECT_EQ(output("var x >= 0 <= 9; var y in {0} union interval[2, 4];\ns.t. c: x <= 1 or x >= 6;\ns.t. d: x >= "
                   "2;\nminimize o: x + y; solve; why; expand c;"),
            "optimal: o = 6\nThese logical constraints hold through:\n  c  x >= 6  (m.mod:2)\n  y  y = 0  "
            "(m.mod:1)\ns.t. c: x <= 1 or x >= 6;\n");
  EXPECT_EQ(
      output("var x >= 0 <= 5; var y >= 0 <= 1;\ns.t. c: x <= 1 or x >= 6;\ns.t. d: x >= 2;\ns.t. e: y > 0 ==> x <= 4; "
             "solve; why;"),
      "infeasible\nThese cannot all hold, and without any one of them the rest can:\n  c: x <= 1 or x >= 6  (m.mod:2)\n"
      "  d: x >= 2  (m.mod:3)\n  x <= 5  (m.mod:1)\n");
  EXPECT_EQ(solve("var x >= 0 <= 9; s.t. c: x <= 1 or x >= 6; maximize o: x;").variables,
            (std::map<std::string, double>{{"x", 9}}));
  EXPECT_TRUE(close(solve("var x >= -4 <= 4; s.t. c: abs(x) >= 2; minimize o: x^2 + 1;", {"--relax"}).objective, 1));
}

TEST(Logic, BadInputHasItsPlaceAndItsCure) {
  for (const auto& [model, message] : std::vector<std::pair<std::string, std::string>>{
           {"var x; var y; s.t. c: x != y;", "1:23: error: `!=` compares whole numbers"},
           {"var x >= -2 <= 2; var b binary; s.t. c: x^2 <= 1 ==> b;",
            "a condition in the constraint c could not be proven convex"},
           {"var x >= 0; maximize o: abs(x - 1);", "but x has no upper bound"},
           {"var x in {'a', 1};", "a variable takes numbers, but this set has `a`"},
           {"var x in {};", "this set is empty"},
           {"var x; let x.sosnum := 1;", "did you mean `sosno`"},
           {"var x{1..3}; let {i in 1..3} x[i].sosno := -1;", "x[1] and x[2] have the same `.ref`"}})
    EXPECT_TRUE(contains(refusal(model), message));
}

}  // namespace
}  // namespace conifer::test
