// Named problems, and the other statements of scripts that were written for AMPL.

#include <fmt/format.h>

#include <array>
#include <numeric>
#include <set>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

std::string said(const std::string& script, Arguments flags = {}) {
  return output("option solver_msg 0;" + script, std::move(flags));
}

TEST(Problems, HoldWhatTheyLeaveOutAtItsValue) {
  const std::string model = "var n integer >= 1; var x >= 0; minimize o: x; s.t. c: x >= 3 * n; s.t. never: x <= -1;";
  EXPECT_EQ(said(model + "problem P: x, o, c; let n := 0.5; solve; print x, n, n.astatus, never.astatus, c.astatus, "
                         "P.result, Initial.result;"),
            "1.5 0.5 fix drop in solved ?\n");
  // A product with what is held is linear.
  EXPECT_EQ(said("var a := 2; var b >= 1; minimize o: a * b; problem P: b, o; solve; print o;"), "2\n");
}

TEST(Problems, KeepTheirOwnChangesOptionsAndResults) {
  EXPECT_EQ(
      said("var n integer <= 2.5; maximize o: n; s.t. c: n <= 1.5; problem A: n, o, c; option relax_integrality 1;"
           "problem B: n, o, c; option relax_integrality 0; drop c; solve A; print n, c.dual, $relax; solve B; print n;"
           "option A.relax_integrality 0; solve A; print n; problem; problem B; reset problem B; solve; print n;"),
      "1.5 1 1\n2\n1\nproblem A;\n1\n");
  EXPECT_EQ(
      said("var x <= 1; maximize o: x; environ Rough; option gap 0.5; environ Initial; problem P environ Rough: x, o;"
           "print $gap, $Initial.gap; environ; quit;"),
      "0.5 1e-05\nenviron Rough;\n");
}

TEST(Problems, MayBeIndexedOrGatherTheDeclarationsAfterThem) {
  EXPECT_EQ(said("var x{i in 1..3} <= i; maximize o{i in 1..3}: x[i]; problem P{i in 1..3}: x[i], o[i];"
                 "solve P[3]; solve P[2]; print x[1], x[2], x[3], P[1].result, P[2].result_num, o[3].result;"),
            "0 2 3 ? 0 solved\n");
  EXPECT_EQ(
      said(
          "param n; problem A; var x{1..n} <= 1; maximize a: sum{i in 1..n} x[i]; problem B; var y <= 5; maximize b: y;"
          "solve B; print b; let n := 2; solve A; print a; problem Initial; print _snvars;"),
      "5\n2\n0\n");
  EXPECT_TRUE(contains(refusal("var x; problem P{i in 1..2}: x; solve P[3];"), "there is no P[3]"));
  EXPECT_TRUE(contains(refusal("var x; problem Master: x; solve Mastr;"), "did you mean `Master`"));
  EXPECT_TRUE(contains(refusal("param p; problem P: p;"), "a problem lists variables"));
}

/// Between solves a script adds columns, takes them away, and changes old data, in random order.
TEST(Problems, ASolveAfterChangesAgreesWithAFreshOne) {
  const std::string model =
      "param n default 2; set J default {1, 2}; param a{1..3, 1..n} default 1; param c{j in 1..n} default 2 + j mod 3; "
      "param k default 1;"
      "param b{i in 1..3, j in 1..n} := a[i,j] + k; var x{1..n} >= 0; var y >= 0; check{j in 1..n}: a[1,j] < 50;"
      "minimize o: sum{j in 1..n} c[j] * x[j] + 40 * y; s.t. r{i in 1..3}: sum{j in 1..n: a[i,j] != 3} a[i,j] * x[j] + "
      "y >= 5 + i;"
      "s.t. s{i in J}: sum{j in 1..n} b[1 + i mod 3,j] * x[j] + y >= 9 + i; problem P: x, y, o, r, s;";
  for (int seed = 0; seed < cases(12); ++seed) {
    Random random(seed);
    std::string changes;
    std::string script = model;
    std::string expected;
    for (int round = 0, n = 2; round < 12; ++round) {
      std::string change;
      const int kind = random.integer(0, 7);
      if (kind <= 2)
        change = fmt::format("let n := {}; let{{i in 1..3}} a[i,n] := (i * {}) mod 7;", ++n, random.integer(1, 9));
      if (kind == 3)
        change = fmt::format("let a[{},{}] := {};", random.integer(1, 3), random.integer(1, n), random.integer(0, 9));
      if (kind == 4) change = fmt::format("let n := {};", n = std::max(1, n + random.integer(-2, 2)));
      if (kind == 5) change = fmt::format("let c[{}] := {};", random.integer(1, n), random.integer(1, 5));
      if (kind == 6) change = fmt::format("let J := J union {{{}}};", round);
      if (kind == 7) change = fmt::format("let k := {};", random.integer(0, 3));
      const std::string report = "solve; printf '%.6f\\n', o;";
      changes += change;
      script += change + report;
      expected += said(std::string(model).append(changes).append(report));
    }
    EXPECT_EQ(said(script), expected) << script;
  }
  EXPECT_TRUE(contains(refusal(model + "for {1..4} solve; let n := 3; let a[1,3] := 60; solve;"), "this check fails"));
}

TEST(Goals, GoByPriorityAndBlendByWeight) {
  const std::string model =
      "var x >= 0; var y >= 0; s.t. c: x + y <= 10; maximize a suffix objpriority 2: x + y; maximize b: x; minimize d: "
      "3 - y;";
  EXPECT_EQ(said(model + "let b.objpriority := 1; solve; print x, y;"), "10 0\n");
  EXPECT_EQ(said(model + "let d.objweight := 2; solve; print x, y;"), "0 10\n");
  EXPECT_EQ(said(model + "let b.objpriority := 1; let b.objabstol := 4; solve; print x, y;"), "6 4\n");
  EXPECT_EQ(said(model + "objective d; solve; print y;"), "10\n");
  EXPECT_EQ(said("var x; var y <= 9; minimize a suffix objpriority 1: (x - 2)^2 + 1; maximize b: x + y; solve; print "
                 "round(x, 2), round(y, 2);"),
            "2 9\n");
}

TEST(Statements, ReadTakesValuesInTurn) {
  const Folder folder;
  write("v.txt", "2 # how many\n 1.5D1, 'a b'\n 7 x\n");
  write("m.mod",
        "param n; param p{1..n}; param s{1..n} symbolic; read n < v.txt; read{i in 1..n}: p[i], s[i] < 'v.txt'; print "
        "p[1], s[1], p[2]; close; read n < v.txt; print n; read {1..9} s[1] < v.txt;");
  const Exit run = conifer({"solve", "m.mod"});
  EXPECT_EQ(run.out, "15 a b 7\n2\n");
  EXPECT_TRUE(refused(run, "v.txt has no value left"));
  write("m.mod", "param n; read n <-; print 2 * n;");
  EXPECT_EQ(shell("echo 21 | " CONIFER_PROGRAM " solve m.mod").out, "42\n");
}

TEST(Statements, ShellNeedsPermission) {
  const Folder folder;
  write("m.mod", "printf 'one' > a.txt; shell 'cat a.txt; touch ran; exit 3'; print '', shell_exitcode;");
  EXPECT_TRUE(refused(conifer({"solve", "m.mod"}), "--allow-shell"));
  EXPECT_FALSE(std::filesystem::exists("ran"));
  EXPECT_EQ(conifer({"solve", "m.mod", "--allow-shell"}).out, "one 3\n");
  EXPECT_TRUE(contains(refusal("option allow_shell 1; shell 'true';"), "--allow-shell"));
}

TEST(Statements, HaveAmplsNames) {
  EXPECT_EQ(
      said("param p 'the price' := 1.5D2; print alias(p), p, precision(1234.5, 2), 0, {i in 1..2} (i, {j in 1..i} j);"),
      "the price 150 1200 0 1 1 2 1 2\n");
  EXPECT_EQ(said("var x{1..2} >= 3; minimize o: x[1] + x[2]; solve; print _nobjs, _objname[1], _obj[1], x[2].no, "
                 "(_solve_time >= 0);"
                 "display _varname, _var;")
                .substr(0, 10),
            "1 o 6 2 1\n");
  EXPECT_EQ(said("option mine 4, other $mine 'x'; print $mine + 1, $other;"), "5 4x\n");
  EXPECT_EQ(said("var x; var y; s.t. c: x <= 1; s.t. d: y <= 2; s.t. e: y <= 3; purge x; drop e; solexpand; print "
                 "_nvars; quit;"),
            "s.t. d: y <= 2;\n1\n");
  EXPECT_EQ(said("var x >= 1/3; minimize o: x; option solution_round 2; solve; print x;"), "0.33\n");
  EXPECT_TRUE(contains(refusal("cd somewhere;"), "does not have AMPL's `cd`"));
  // The new words are still free to be names.
  EXPECT_EQ(optimum("param numberof := 2; var shell; minimize environ: shell; problem: shell >= numberof; read{i in "
                    "1..1}: shell >= 0;"),
            2);
}

TEST(Statements, DisplayFollowsItsOptions) {
  const std::string data =
      "param p{i in 1..2, j in 1..3} := if i = 1 and j != 2 then j else 1e-12; option display_eps 1e-9, omit_zero_rows "
      "1;";
  EXPECT_EQ(said(data + "option omit_zero_cols 1; display p;"), "p [*,*]\n:  1  3  :=\n1  1  3\n;\n");
  EXPECT_EQ(said(data + "option display_1col 5; display p;"), "p :=\n1  1  1\n1  3  3\n;\n");
  EXPECT_EQ(said("option display_1col 0, display_width 14; display {i in 1..4} 2 * i;"),
            "2 * i [*] :=\n1  2    3  6\n2  4    4  8\n;\n");
  EXPECT_EQ(said("display {i in 1..2} (i, -i);"), ":  i  -i  :=\n1  1  -1\n2  2  -2\n;\n");
}

TEST(Dialects, DifferWithAWarningUnlessOneIsChosen) {
  const Folder folder;
  write("m.mod",
        "print -7 mod 3; printf 'a' > f.txt; printf 'b' > f.txt; printf '%.0g\\n', 0.125; print {i in 1..2} i;");
  const Exit unstated = conifer({"solve", "m.mod"});
  EXPECT_EQ(unstated.out, "2\n0.1\n1\n2\n");
  EXPECT_EQ(read("f.txt"), "b");
  for (const char* difference : {"`mod`", "second `>`", "`%.0g`", "`print`"})
    EXPECT_TRUE(contains(unstated.errors, difference));
  const Exit mathprog = conifer({"solve", "m.mod", "--dialect", "mathprog"});
  EXPECT_EQ(mathprog.out + mathprog.errors, unstated.out);
  const Exit ampl = conifer({"solve", "m.mod", "--dialect", "ampl"});
  EXPECT_EQ(ampl.out + ampl.errors, "-1\n0.125\n1 2\n");
  EXPECT_EQ(read("f.txt"), "ab");
  write("m.run", "print 1;");
  EXPECT_TRUE(contains(conifer({"solve", "m.run"}).errors, "--dialect ampl"));
}

TEST(Modeling, AllDifferentAndNumberOfAgreeWithEnumeration) {
  for (int seed = 0; seed < cases(10); ++seed) {
    Random random(seed);
    const int most = seed % 2 == 0 ? random.integer(4, 5) : 14;
    const std::array<int, 4> costs{random.integer(-9, 9), random.integer(-9, 9), random.integer(-9, 9),
                                   random.integer(-9, 9)};
    int best = 1000;
    for (int code = 0; code < most * most * most * most; ++code) {
      const std::array x{1 + code % most, 1 + code / most % most, 1 + code / most / most % most,
                         1 + code / most / most / most};
      if (std::set(x.begin(), x.end()).size() == 4 && std::set{x[0] + 1, x[1], x[2] - 1}.size() == 3 &&
          std::ranges::count(x, 3) == 1)
        best = std::min(best, std::inner_product(x.begin(), x.end(), costs.begin(), 0));
    }
    EXPECT_EQ(optimum(fmt::format(
                  "var x{{0..3}} integer >= 1 <= {}; minimize o: {} * x[0] + {} * x[1] + {} * x[2] + {} * x[3];"
                  "s.t. a: alldiff{{i in 0..3}} x[i]; s.t. b: alldiff({{i in 0..2}} x[i] + 1 - i); s.t. c: numberof 3 "
                  "in ({{i in 0..3}} x[i]) = 1;",
                  most, costs[0], costs[1], costs[2], costs[3])),
              best)
        << "seed " << seed;
  }
}

TEST(Modeling, ComplementsLeavesOneSideTight) {
  EXPECT_TRUE(
      close(solve("var x; var y; minimize o: (x - 2)^2 + (y - 3)^2; s.t. c: x >= 0 complements y >= 0;").objective, 4));
  EXPECT_TRUE(close(
      optimum("var x >= 0 <= 9; var y >= 0 <= 9; maximize o: x + 2*y; s.t. c: 1 <= x complements 0 <= y - 2;"), 19));
  for (const auto& [target, value] : {std::pair{-3, 0}, {2, 2}, {7, 5}})
    EXPECT_TRUE(
        close(solve(fmt::format("var x; s.t. c: 0 <= x <= 5 complements x - {};", target)).variables.at("x"), value));
  EXPECT_TRUE(contains(refusal("var x; s.t. c: x >= 0 complements x;"), "joins two inequalities"));
}

}  // namespace
}  // namespace conifer::test
