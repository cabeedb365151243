// Limits before the solver starts. Without them, none of these models would end.

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

const std::string endless_sum = "param s := sum{i in 1..90000, j in 1..90000} (i*j mod 7);";

TEST(Limits, TheTimeLimitEndsExpansionAndLoops) {
  for (const std::string& model : {endless_sum + "display s;", endless_sum + "var x >= s; minimize o: x;",
                                   std::string("param k default 0; repeat { let k := k + 1; };")})
    EXPECT_EQ(solve(model, {"--time-limit", "0.01"}).status, "time_limit") << model;
}

TEST(Limits, TheMemoryLimitEndsExpansion) {
  EXPECT_EQ(solve(endless_sum + "var x >= s; minimize o: x;", {"--memory-limit", "1"}).status, "memory_limit");
}

TEST(Limits, TheTimeLimitEndsTheReadingOfAFile) {
  const Folder folder;
  const Exit run =
      shell("mkfifo p.mps; yes '* a comment' >p.mps & " CONIFER_PROGRAM " solve p.mps --time-limit 0.01 --json r.json");
  EXPECT_EQ(run.code, 0) << run.out;
  EXPECT_EQ(parse_result(read("r.json")).status, "time_limit");
}

TEST(Limits, WhatReportsASolveRunsAfterTheTimeLimit) {
  EXPECT_TRUE(contains(
      output("var x >= 0; minimize o: x; solve; print sum{i in 1..3000, j in 1..5000} 1;", {"--time-limit", "0"}),
      "15000000"));
}

TEST(Limits, CtrlCEndsAStatementOfTheReplAndKeepsItsState) {
  const Folder folder;
  write("lines", "param kept := 42;" + endless_sum + "\nprint 'begun' > 'mark';\ndisplay s;\ndisplay kept;\n");
  // A signal that comes before the statement has begun is ignored, so it is sent until it has had its effect.
  const Exit run = shell("touch log; " CONIFER_PROGRAM
                         " repl <lines >log 2>&1 & until test -f mark; do sleep 0.02; done;"
                         "until grep -q interrupted log; do sleep 0.5; kill -INT $! || break; done; wait $!; cat log");
  EXPECT_TRUE(contains(run.out, "error: interrupted"));
  EXPECT_TRUE(contains(run.out, "kept = 42"));
}

}  // namespace
}  // namespace conifer::test
