// The REPL through a pipe.

#include "conifer/interactive.hpp"
#include "grammar/parser.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

Exit piped(const std::string& input) {
  write("input", input);
  Exit run = shell(CONIFER_PROGRAM " repl --quiet <input 2>errors");
  run.errors = read("errors");
  return run;
}

TEST(Repl, APiecewiseCostMayComeBeforeItsBoundAndSpanLines) {
  const Folder folder;
  const Exit run = piped("var x >= 0; var y >= 0;\nminimize o: <<3;\n2, 1>> x + 1.5*y;\ns.t. c: x + y = 10;\nsolve;\n");
  EXPECT_EQ(run.out + run.errors, "optimal: o = 13\n");
}

TEST(Repl, ADayAtTheDesk) {
  const Folder folder;
  const Exit run = piped(
      "param budget default 10;\nvar x integer >= 0;\nvar y >= 0;\nmaximize gain:\n  3*x + y;\n"
      "s.t. money: 4*x + 2*y <= budgte;\ns.t. money: 4*x + 2*y <= budget;\nsolve;\nlet budget := 13;\nsolve;\nwrite "
      "'p.cbf';\n"
      "s.t. harmless: y <= 100;\ns.t. order: x >= 4;\nsolve; why;\n");
  EXPECT_TRUE(refused(run, "<stdin>:6:26: error: `budgte` is not declared; did you mean `budget`?"));
  EXPECT_EQ(run.out,
            "optimal: gain = 7\noptimal: gain = 9.5\ninfeasible\nThese cannot all hold, and without any one of them "
            "the rest can:\n"
            "  money: 4*x + 2*y <= 13  (<stdin>:7)\n  order: x >= 4  (<stdin>:13)\n  y >= 0  (<stdin>:3)\n"
            "They fail by 0.75, measured at order.\nThe least change that mends the whole model moves the sides of "
            "constraints by 1 in all:\n  order falls by 1  (<stdin>:13)\n");
  EXPECT_EQ(solve_files({"p.cbf"}).objective, 9.5);
}

TEST(Repl, AFailedStatementChangesNothing) {
  const Folder folder;
  write("half.mod", "reset; param fresh := 1; display 1/0;");
  const Exit run = piped(
      "param p{1..3} default 1; var x;\nfor {i in 1..3} {\n let p[i] := 1/(3 - i);\n}\nlet {i in 1..3} p[i] := 1/(3 - "
      "i);\n"
      "model half.mod;\ns.t. c: x^2 >= 1;\nshow;\nprint p[1], p[2];\nif p[1] = 2 then print 'a';\nelse print 'b';\n");
  EXPECT_EQ(run.out, "parameters: p\nvariables: x\n1 1\nb\n");
  EXPECT_TRUE(contains(run.errors, "the constraint c is not convex"));
}

TEST(Repl, DeleteAndRedeclare) {
  const Folder folder;
  const Exit run = piped(
      "param p; data;\nparam p := 2;\nmodel;\nvar x >= p; minimize o: x; s.t. c: x >= 5; solve;\ndelete c; solve;\n"
      "redeclare var x >= 2*p; redeclare param p >= 0; solve;\ndelete x;\nredeclare var x{1..2};\nsolve;\n");
  EXPECT_EQ(run.out, "optimal: o = 5\noptimal: o = 2\noptimal: o = 4\noptimal: o = 4\n");
  EXPECT_TRUE(contains(run.errors, "`o` uses `x`; delete that first"));
  EXPECT_TRUE(contains(run.errors, "must stay a variable of the same dimension"));
}

TEST(Repl, HasHelpForEveryStatement) {
  for (const std::string& keyword : statement_keywords()) EXPECT_FALSE(contains(api::help(keyword), "no help"));
  const Folder folder;
  const Exit run = piped("help huber\nhelp gap;\n");
  EXPECT_EQ(run.code, 0);
  EXPECT_TRUE(contains(run.out, "huber(x, m)") && contains(run.out, "option gap G;"));
}

}  // namespace
}  // namespace conifer::test
