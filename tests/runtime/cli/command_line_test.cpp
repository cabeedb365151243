#include <cmath>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// A market split problem, which branch and bound cannot finish, but whose incumbents come at once.
const std::string hard =
    "set I := 1..6; set J := 1..50; param a{I,J} := floor(Uniform(0, 100)); var x{J} binary;"
    "minimize o: sum{i in I} abs(sum{j in J} a[i,j]*x[j] - floor(sum{j in J} a[i,j] / 2));";

TEST(CommandLine, PrintsTheNonzeroVariablesByName) {
  EXPECT_EQ(output("var x{{'a', 'b c', 3}} >= 0 <= 2.5; maximize gain: x['b c'] + x[3] - x['a'];"),
            "optimal: gain = 5\n  x['b c']  2.5\n  x[3]      2.5\n  (1 other variable at zero)\n");
}

TEST(CommandLine, JsonOnStandardOutputStandsAlone) {
  const Result result = solve(
      "set S := {'say \"hi\" \\'}; var x{S} >= 2; minimize o: sum{s in S} x[s]; printf 'noise'; solve; display x;");
  EXPECT_EQ(result.variables.at("x['say \"hi\" \\']"), 2);
}

TEST(CommandLine, WhatDoesNotExistIsNull) {
  const Result result = solve("var x binary; s.t. c: x >= 2;");
  EXPECT_EQ(result.status, "infeasible");
  EXPECT_TRUE(std::isnan(result.objective) && std::isnan(result.bound));
}

TEST(CommandLine, LimitsReturnTheIncumbentAndTheBound) {
  const Result by_nodes = solve(hard, {"--node-limit", "300"});
  EXPECT_EQ(by_nodes.status, "node_limit");
  EXPECT_EQ(by_nodes.nodes, 300);
  EXPECT_LT(by_nodes.bound, by_nodes.objective);
  EXPECT_EQ(solve(hard, {"--time-limit", "0.1"}).status, "time_limit");
  EXPECT_EQ(solve(hard, {"--time-limit", "0"}).status, "time_limit");
  EXPECT_EQ(solve(hard, {"--gap", "2"}).status, "optimal");
  EXPECT_TRUE(close(solve(hard, {"--relax"}).objective, 0));
}

TEST(CommandLine, ARunRepeatsExactly) {
  const Arguments flags{"--node-limit", "500", "--threads", "1"};
  EXPECT_EQ(solve(hard, flags).variables, solve(hard, flags).variables);
}

TEST(CommandLine, CtrlCReturnsTheIncumbentAndTheBound) {
  const Folder folder;
  write("m.mod", hard);
  // The signal is sent once the log shows an incumbent.
  const Exit run = shell("touch log; " CONIFER_PROGRAM
                         " solve m.mod --time-limit 60 --json r.json 2>log & "
                         "until grep -q '^\\*' log || test -f r.json; do sleep 0.02; done; kill -INT $!; wait $!");
  ASSERT_EQ(run.code, 0) << run.out;
  const Result result = parse_result(read("r.json"));
  EXPECT_EQ(result.status, "interrupted");
  EXPECT_LE(result.bound, result.objective);
}

TEST(CommandLine, BadUsageEndsWithCode2) {
  const Folder folder;
  write("m.mod", "var x;");
  for (const auto& [arguments, message] : std::vector<std::pair<Arguments, std::string>>{
           {{"solve"}, "required"},
           {{"solve", "absent.mod"}, "cannot read absent.mod"},
           {{"solve", "m.mod", "--gap", "-1"}, "--gap takes a number"},
           {{"solve", "m.mod", "--time-limit", "nan"}, "--time-limit takes a number"},
           {{"solve", "m.mod", "p.cbf"}, "cannot be combined"},
           {{"solve", "m.mod", "--json", "no/such/r.json"}, "cannot write no/such/r.json"},
           {{"compile", "m.mod", "-o", "m.mod"}, "cannot tell the format"}}) {
    const Exit run = conifer(arguments);
    EXPECT_TRUE(refused(run, message));
  }
}

TEST(CommandLine, AFailedRunLeavesFilesAsTheyWere) {
  const Folder folder;
  write("m.mod", "var x; printf 'new' > 'report.txt'; maximize o: x^2;");
  for (const char* file : {"p.cbf", "r.json", "report.txt"}) write(file, "old");
  EXPECT_EQ(conifer({"compile", "m.mod", "-o", "p.cbf"}).code, 2);
  EXPECT_EQ(conifer({"solve", "m.mod", "--json", "r.json"}).code, 2);
  for (const char* file : {"p.cbf", "r.json", "report.txt"}) EXPECT_EQ(read(file), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator("."), {}), 4);
}

TEST(CommandLine, AFileInSharedMemoryIsReplacedAndARedirectedStreamIsNot) {
  const Folder folder;
  write("m.mod", "var x <= 2; maximize o: x;");
  write("log", "earlier\n");
  ASSERT_EQ(shell(CONIFER_PROGRAM " solve m.mod --json /dev/fd/3 3>> log").code, 0);
  EXPECT_TRUE(read("log").starts_with("earlier\n{"));
  if (!std::filesystem::is_directory("/dev/shm")) GTEST_SKIP() << "this machine has no /dev/shm";
  const std::string path = "/dev/shm" / std::filesystem::current_path().filename().concat(".json");
  write(path, "old");
  EXPECT_EQ(conifer({"solve", "m.mod", "--json", path}).code, 0);
  EXPECT_TRUE(read(path).starts_with("{"));
  std::filesystem::remove(path);
}

TEST(CommandLine, BadModelsShowPlaceAndCause) {
  for (const auto& [model, message] : std::vector<std::pair<std::string, std::string>>{
           {"param cost := 1; var x;\nminimize o: cots*x;",
            "m.mod:2:13: error: `cots` is not declared; did you mean `cost`?"},
           {"param c; var x;\nminimize o: c*x;", "m.mod:2:13: error: there is no data for c"},
           {"var x{1..3};\ns.t. c{i in 1..3}: x[i+1] >= 0;", "m.mod:2:20: error: there is no x[4]: 4 is not in `1..3`"},
           {"var x;\nmaximize o: 1 + abs(x);", "m.mod:2:17: error:"},
           {"var x;\nminimize o: Infinity*x;", "m.mod:2:22: error: the coefficient of this term is not finite"},
           {"var x;\ns.t. c: x <= 0/0;", "m.mod:2:14: error: division by zero"}}) {
    const std::string errors = refusal(model);
    EXPECT_TRUE(contains(errors, message));
    EXPECT_TRUE(contains(errors, model.substr(model.find('\n') + 1) + "\n      | "));
  }
}

}  // namespace
}  // namespace conifer::test
