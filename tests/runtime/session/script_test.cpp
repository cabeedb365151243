// AMPL's syntax and scripts.

#include <fmt/format.h>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// What a script prints, without the status lines of its solves.
std::string printed(const std::string& script) {
  std::string text = output(script);
  for (std::size_t at = 0; (at = text.find("optimal: ")) != std::string::npos;)
    text.erase(at, text.find('\n', at) + 1 - at);
  return text;
}

TEST(Ampl, OrderedSets) {
  EXPECT_EQ(printed("set W circular = {'mo','tu','we'}; set N ordered by reversed Integers := {2, 9, 4};"
                    "print{d in W} ord(d), next(d), prev(d, W, 2); print first(N), last(N), member(2, N), ord0(7, N), "
                    "nextw(2, N);"),
            "1 tu tu\n2 we we\n3 mo mo\n9 2 4 0 9\n");
  EXPECT_TRUE(contains(refusal("set T ordered = 1..3; print{t in T} next(t);"), "`nextw` and `prevw` wrap around"));
}

TEST(Ampl, DefinedVariablesAndStartingValues) {
  EXPECT_EQ(printed("var x{i in 1..2} := i, <= Infinity; var y default 7; var total{k in 0..2} = if k = 0 then y else "
                    "total[k-1] + x[k];"
                    "print total[2]; let x[1] := 5; print total[2]; minimize o: (total[1] - 3)^2; s.t. c: y = 1; "
                    "solve; print round(x[1], 2);"),
            "10\n14\n2\n");
}

TEST(Ampl, LetRecomputesWhatDependsOnIt) {
  EXPECT_EQ(
      printed(
          "param n default 2; set I = 1..n; param w{i in I} = i*n; var x{i in I} >= w[i]; minimize o: sum{i in I} x[i];"
          "for {k in 1..3} { let n := k; solve; print o; } param a{1..2} default 1; let {i in 1..2} a[i] := a[3-i] + "
          "i; print a[1], a[2];"),
      "1\n6\n18\n2 3\n");
}

TEST(Ampl, FixDropAndObjective) {
  EXPECT_EQ(
      printed(
          "var x{1..2} >= 0 <= 9; maximize up: x[1] + 2*x[2]; minimize down: x[1] - x[2]; s.t. c{i in 1..2}: x[i] <= i;"
          "solve; print up; fix x[2] := 0.5; solve; print up; drop c; solve; print up; unfix x; restore c[1]; solve; "
          "print up;"
          "objective down; solve; print down, solve_result, solve_result_num;"),
      "5\n2\n10\n19\n-9 solved 0\n");
}

TEST(Ampl, ControlFlow) {
  EXPECT_EQ(printed("param k default 0; repeat while k < 9 { let k := k + 1; if k = 2 then continue; else if k > 3 "
                    "then break; print k; }"
                    "repeat { let k := k - 2; } until k <= 0; print k;"
                    "for outer {i in 1..3} for {j in 1..3} { if j > i then continue outer; if i = 3 then break outer; "
                    "printf '%d%d ', i, j; }"),
            "1\n3\n0\n11 21 22 ");
}

TEST(Ampl, ColumnGeneration) {
  // Cutting rolls of width 10 into 3s and 4s: the pattern 3+3+4 is found by its dual price.
  EXPECT_EQ(printed("set W = {3, 4}; param n default 2; param a{W, 1..n} default 0; var cut{1..n} >= 0; minimize "
                    "rolls: sum{j in 1..n} cut[j];"
                    "s.t. fill{w in W}: sum{j in 1..n} a[w,j]*cut[j] >= if w = 3 then 12 else 6; let a[3,1] := 3; let "
                    "a[4,2] := 2;"
                    "solve; print rolls, round(2*fill[3].dual + fill[4], 3); let n := n + 1; let a[3,n] := 2; let "
                    "a[4,n] := 1; solve; print rolls, fill[3].slack;"),
            "7 1.167\n6 0\n");
}

TEST(Ampl, NetworksAndColumns) {
  EXPECT_EQ(optimum("set N = 1..3; minimize cost; node at{k in N}: net_out = 2*(2 - k);"
                    "arc go{i in N, j in N: i < j} >= 0, <= 1.5, from at[i], to at[j], obj cost (j - i)^2;"),
            5);
  EXPECT_EQ(optimum("maximize gain: 1 + to_come; s.t. room{i in 1..2}: to_come <= 4*i; var x{j in 1..2} >= 0, obj gain "
                    "j, coeff{i in 1..2} room[i] i^j;"),
            5);
}

TEST(Ampl, NewWordsAreNotReserved) {
  EXPECT_EQ(optimum("param count := 2; set first := 1..count; var norm2{first} >= 1; var node; option: node >= 3; "
                    "let{i in first}: norm2[i] >= i;"
                    "minimize objective: node + sum{i in first} norm2[i];"),
            6);
}

TEST(Ampl, OptionsOfOtherSolversWarnOnce) {
  const Folder folder;
  write(
      "m.mod",
      "option solver cplex; option solver gurobi, cplex_options 'a=1 ' 'b=2'; option relax_integrality 1, gap (1/100);"
      "option gap; var n integer <= 2.5; maximize o: n;");
  const Exit run = conifer({"solve", "m.mod"});
  EXPECT_TRUE(run.out.starts_with("option gap 0.01;\noptimal: o = 2.5\n")) << run.out << run.errors;
  EXPECT_EQ(run.errors.find("`solver` is not an option"), run.errors.rfind("`solver` is not an option"));
  EXPECT_TRUE(contains(run.errors, "warning: `cplex_options` is not an option"));
}

TEST(Ampl, FilesAreFoundBesideTheFileThatNamesThem) {
  const Folder folder;
  write("a/run.run",
        "model parts/m.mod; data 'parts/1.dat'; solve; reset data p; data parts/2.dat; solve; reset; param p := 9; "
        "print p;");
  write("a/parts/m.mod", "include common.inc\nvar x >= p; minimize o: x;");
  write("a/parts/common.inc", "param p;");
  write("a/parts/1.dat", "param p := 1;");
  write("a/parts/2.dat", "data; param p := 2; end;");
  EXPECT_EQ(conifer({"solve", "a/run.run"}).out, "optimal: o = 1\noptimal: o = 2\n9\n");
}

TEST(Ampl, AnIncludeCycleIsNamed) {
  const Folder folder;
  write("a.mod", "include b.mod;");
  write("b.mod", "include ./a.mod;");
  EXPECT_TRUE(contains(conifer({"solve", "a.mod"}).errors, "b.mod:1:9: error: this is an include cycle"));
  for (int k = 0; k < 70; ++k) write(std::to_string(k), "include " + std::to_string(k + 1));
  EXPECT_TRUE(contains(conifer({"solve", "0"}).errors, "64 levels deep"));
}

TEST(Ampl, DisplayExpandAndShow) {
  const std::string model =
      "set I := {'a', 'bb'}; param p{i in I} := ord(i) / 4; param m{I, j in 1..2} := 10^j;\nvar x{I} >= 0; s.t. c{i in "
      "I}: 2 <= p[i]*x[i] - abs(x['a'] - 1);";
  EXPECT_TRUE(output(model + "display I, card(I), p, x.lb, m;")
                  .starts_with("set I := a bb;\ncard(I) = 2\n:      p  x.lb  :=\na   0.25     0\nbb   0.5     0\n;\nm "
                               "[*,*]\n:    1    2  :=\na   10  100\nbb  10  100\n;\n"));
  EXPECT_TRUE(output(model + "expand c['bb']; show x;")
                  .starts_with("s.t. c[bb]: 0.5*x[bb] - abs(x[a] - 1) >= 2;\nvar x{I} >= 0;\n"));
}

TEST(Ampl, CommasBetweenAttributesAreOptional) {
  const std::string nodes = "minimize cost; node a: net_out = 6; node b: net_in >= 0;";
  for (const std::string attributes : {">= 0 from a to b obj cost 2", "to b from a obj cost 2 >= 0",
                                       "from a obj cost 2 to b integer", "from a 1 to b default 3 obj cost 2"})
    EXPECT_EQ(printed(fmt::format("{}arc x {}; solve; print cost, b.body;", nodes, attributes)), "12 6\n")
        << attributes;
}

TEST(Ampl, ATransposedTableMayHaveCommasAndNoColon) {
  EXPECT_EQ(printed("param p{1..2, 1..2}; print p[1,2]; data; param p (tr) 1, 2 := 1, 5, 6, 2, 7, 8;"), "7\n");
}

TEST(Ampl, TheStringsOfAnOptionAreJoined) {
  EXPECT_EQ(printed("option node_limit '12' '34'; option node_limit;"), "option node_limit 1234;\n");
}

}  // namespace
}  // namespace conifer::test
