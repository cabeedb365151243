// --checkpoint and --resume, as a user meets them.

#include <fmt/format.h>
#include <zlib.h>

#include <csignal>
#include <thread>

#include "runtime/checkpoint/checkpoint_file.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/market_split.hpp"
#include "tests/support/process.hpp"

namespace conifer::test {
namespace {

using std::filesystem::exists;

SearchState saved_state() { return parse_checkpoint(read("saved"), "saved").state; }

/// With the checksum that the other bytes call for.
std::string resealed(std::string bytes) {
  bytes.resize(bytes.size() - 4);
  auto checksum = crc32_z(0, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  for (int k = 0; k < 4; ++k, checksum >>= 8U) bytes.push_back(static_cast<char>(checksum));
  return bytes;
}

class Checkpoints : public ::testing::Test {
 protected:
  Checkpoints() { write("m.mod", split_.model()); }

  static Result stop_early() { return solve_files({"m.mod", "--node-limit", "10", "--checkpoint", "saved"}); }

  void expect_optimum_on_resuming() const {
    const Result result = solve_files({"m.mod", "--resume", "saved"});
    EXPECT_EQ(result.status, "optimal");
    EXPECT_TRUE(close(result.objective, split_.optimum()));
  }

  const Folder folder_;
  const MarketSplit split_{7, 18};
};

TEST_F(Checkpoints, ARunThatStopsEveryTenNodesEndsAtTheOptimumAndItsBoundNeverFallsBack) {
  const MarketSplit small(2, 12, true);
  write("m.mod", small.model());
  Result result{"node_limit", 0, 0, 0, {}, {}};
  while (result.status == "node_limit") {
    const Result before = std::exchange(
        result, solve_files({"m.mod", "--node-limit", "10", "--checkpoint", "saved", "--resume", "saved"}));
    ASSERT_GE(result.bound, before.bound - 1e-7);
    ASSERT_LE(result.nodes, before.nodes + 10);
    ASSERT_TRUE(result.nodes > before.nodes || result.status == "optimal");
  }
  EXPECT_GT(result.nodes, 50);
  EXPECT_TRUE(close(result.objective, small.optimum()));
  const Result again = solve_files({"m.mod", "--resume", "saved"});
  EXPECT_EQ(std::tie(again.status, again.nodes, again.variables),
            std::tie(result.status, result.nodes, result.variables));
}

TEST_F(Checkpoints, FiftyKillsLoseNothing) {
  const MarketSplit large(7, 22);
  write("m.mod", large.model());
  Random random(1);
  SearchState last;
  for (int round = 0; round < 50; ++round) {
    std::filesystem::remove("saved.part");
    const std::string before = read("saved");
    const Process run({"solve", "m.mod", "--quiet", "--checkpoint", "saved", "--resume", "saved",
                       "--checkpoint-interval", "0", "--threads", std::to_string(1 + round % 3)});
    // Some rounds are killed as they start.
    if (round % 5 != 4) {
      ASSERT_TRUE(eventually([&] { return read("saved") != before; }));
    }
    std::this_thread::sleep_for(std::chrono::microseconds(random.integer(0, 8000)));
    const auto is_caught_writing = [&] {
      run.suspend();
      if (exists("saved.part")) return true;
      run.signal(SIGCONT);
      return false;
    };
    if (round % 5 < 2) {
      ASSERT_TRUE(eventually(is_caught_writing));
    }
    run.signal(SIGKILL);
    SearchState state = saved_state();
    ASSERT_GE(state.nodes, last.nodes);
    ASSERT_GE(state.bound, last.bound);
    ASSERT_LE(state.value, last.value + 1e-9);
    last = std::move(state);
  }
  EXPECT_FALSE(last.frontier.open.empty());
  const Result result = solve_files({"m.mod", "--resume", "saved"});
  EXPECT_EQ(result.status, "optimal");
  EXPECT_TRUE(close(result.objective, large.optimum()));
}

TEST_F(Checkpoints, ASignalSavesTheSearchAndEndsTheRunInOrder) {
  write("m.mod", MarketSplit(1, 50).model());
  for (const int number : {SIGINT, SIGTERM}) {
    std::filesystem::remove("saved");
    Process run({"solve", "m.mod", "--quiet", "--checkpoint", "saved", "--checkpoint-interval", "0.2", "--threads", "2",
                 "--json", "result"});
    ASSERT_TRUE(eventually([] { return exists("saved"); }));
    run.signal(number);
    EXPECT_EQ(run.wait(), 0);
    const Result result = parse_result(read("result"));
    EXPECT_EQ(result.status, "interrupted");
    EXPECT_EQ(saved_state().nodes, result.nodes);
    EXPECT_FALSE(saved_state().frontier.open.empty());
  }
}

TEST_F(Checkpoints, ADamagedOneIsRefusedWithTheCause) {
  stop_early();
  const std::string whole = read("saved");
  const auto resume = [](const std::string& bytes) {
    write("bad", bytes);
    return conifer({"solve", "m.mod", "--resume", "bad"});
  };
  EXPECT_TRUE(refused(resume(""), "cannot resume from bad: it is empty"));
  EXPECT_TRUE(refused(resume(split_.model()), "it is not a checkpoint"));
  EXPECT_TRUE(refused(conifer({"solve", "m.mod", "--resume", "absent"}), "cannot read absent"));
  EXPECT_TRUE(refused(resume(whole + "x"), "altered"));
  constexpr std::size_t version_at = 19;
  constexpr std::size_t header = 31;
  for (std::size_t at = 1; at < whole.size(); at += 1 + at / 8) {
    EXPECT_TRUE(refused(resume(whole.substr(0, at)), "it is truncated")) << at;
    std::string altered = whole;
    altered[at] = static_cast<char>(~altered[at]);
    EXPECT_TRUE(refused(resume(altered), at >= header ? "altered" : "cannot resume")) << at;
  }
  std::string newer = whole;
  newer[version_at] = 2;
  EXPECT_TRUE(refused(resume(resealed(newer)), "a newer Conifer wrote it in format version 2"));

  Checkpoint forged = parse_checkpoint(whole, "saved");
  forged.state.frontier.open[0].branch = {1000, true, 0};
  EXPECT_TRUE(refused(resume(checkpoint_bytes(forged.provenance, forged.problem, forged.state)), "malformed"));
}

TEST_F(Checkpoints, OneOfAnotherProblemIsRefusedAndKept) {
  stop_early();
  const std::string before = read("saved");
  const Arguments arguments{"solve", "other.mod", "--resume", "saved", "--checkpoint", "saved"};
  write("other.mod", MarketSplit(8, 18).model());
  EXPECT_TRUE(refused(conifer(arguments), "it is of another problem\n  note: both have the same size"));
  write("other.mod", MarketSplit(7, 5).model());
  EXPECT_TRUE(refused(conifer(arguments), "that has"));
  EXPECT_EQ(read("saved"), before);

  write("m.mod", "# A comment changes nothing.\n" + split_.model());
  expect_optimum_on_resuming();
}

TEST_F(Checkpoints, AFileThatIsNoneIsNotReplaced) {
  EXPECT_TRUE(refused(conifer({"solve", "m.mod", "--checkpoint", "m.mod"}), "m.mod is not a checkpoint"));
  EXPECT_EQ(read("m.mod"), split_.model());
  EXPECT_TRUE(refused(conifer({"solve", "m.mod", "--checkpoint", "absent/saved"}), "cannot write absent/saved"));
}

TEST_F(Checkpoints, AFullDiskWarnsAndLeavesTheEarlierOneWhole) {
  stop_early();
  const std::string before = read("saved");
  const Exit run = shell("ulimit -f 1; " CONIFER_PROGRAM
                         " solve m.mod --quiet --resume saved --checkpoint saved --checkpoint-interval 0.01");
  EXPECT_EQ(run.code, 0);
  EXPECT_TRUE(contains(run.out, "warning: cannot write saved: File too large; any earlier checkpoint is kept"));
  EXPECT_TRUE(contains(run.out, "optimal: "));
  EXPECT_EQ(read("saved"), before);
  EXPECT_FALSE(exists("saved.part"));
  expect_optimum_on_resuming();
}

TEST_F(Checkpoints, AScriptResumesAtTheSolveThatWasSaved) {
  write("m.mod",
        split_.model() + "fix z[0] := 0; option node_limit 1; solve; unfix z[0]; option node_limit 50; solve;");
  EXPECT_EQ(solve_files({"m.mod", "--checkpoint", "saved"}).nodes, 50);
  EXPECT_EQ(solve_files({"m.mod", "--checkpoint", "saved", "--resume", "saved"}).nodes, 100);
  write("m.mod", split_.model());
  EXPECT_TRUE(refused(conifer({"solve", "m.mod", "--resume", "saved"}), "solve 2 of a run with other inputs"));
}

TEST_F(Checkpoints, TheTreeOutlastsAChangeOfFormulation) {
  write("m.mod", split_.model() + "var y >= 0, <= 3; s.t. wavy: <<1, 2; 1, -1, 1>> y >= z[0];");
  solve_files({"m.mod", "--node-limit", "10", "--checkpoint", "saved", "--piecewise", "inc"});
  const Exit run = conifer({"solve", "m.mod", "--resume", "saved", "--piecewise", "dlog", "--json", "result"});
  EXPECT_TRUE(contains(run.errors, "Resuming after 10 nodes"));
  EXPECT_TRUE(close(parse_result(read("result")).objective, split_.optimum()));
}

TEST_F(Checkpoints, OnlyACallOfTheClockMakesTheInputsUnrepeatable) {
  const auto inputs_after = [&](const std::string& beginning) {
    write("m.mod", beginning + split_.model());
    stop_early();
    return parse_checkpoint(read("saved"), "saved").provenance.inputs;
  };
  EXPECT_NE(inputs_after("# gmtime() is not called.\n"), 0U);
  EXPECT_NE(inputs_after("param my_gmtime symbolic := 'gmtime()'; print my_gmtime;"), 0U);
  EXPECT_NE(inputs_after("print Uniform01();"), 0U);
  EXPECT_EQ(inputs_after("param now := gmtime(); var late >= 0, <= now;"), 0U);
  EXPECT_EQ(inputs_after("print gmtime(); reset;"), 0U);
}

/// These files were written in format version 1, after 12 nodes and with a pool. They must never be written again.
TEST_F(Checkpoints, Version1StillOpensWhole) {
  const std::string folder = project_file("tests/runtime/version1/");
  // The first two optima are by enumeration.
  for (const auto& [name, optimum] : {std::pair("split", 138.42067100), std::pair("subset", 2.36259694),
                                      std::pair("cones", solve_files({folder + "cones.mod"}).objective)}) {
    const std::string stem = folder + name;
    const SearchState state = parse_checkpoint(read(stem + ".checkpoint"), name).state;
    EXPECT_FALSE(state.pool.empty() || state.frontier.knowledge.pseudocosts.empty()) << name;
    const Exit run = conifer({"solve", stem + ".mod", "--resume", stem + ".checkpoint", "--json", "result"});
    EXPECT_TRUE(contains(run.errors, "Resuming after 12 nodes"));
    EXPECT_TRUE(close(parse_result(read("result")).objective, optimum));
  }
}

TEST_F(Checkpoints, DataMayDifferByRoundingAndNoMore) {
  const auto run = [](const std::string& weight, const std::string& flag) {
    write("w.mod", "var x{1..3} binary; maximize o: sum{i in 1..3} i * x[i]; s.t. c: sum{i in 1..3} " + weight +
                       " * i * x[i] <= 1.3;");
    return conifer({"solve", "w.mod", flag, "w.checkpoint"});
  };
  ASSERT_EQ(run("0.3", "--checkpoint").code, 0);
  EXPECT_TRUE(contains(run("(0.1 + 0.2)", "--resume").out, "optimal: o = 4"));
  EXPECT_TRUE(refused(run("0.30000000001", "--resume"), "it is of another problem"));
}

/// This file holds a factor model by its triangular factor. It is of a second solve, which no fingerprint vouches for.
TEST_F(Checkpoints, Version1OfAWrittenOutFactorModelStillResumes) {
  const std::string stem = project_file("tests/runtime/version1/factors");
  const Exit run =
      conifer({"solve", stem + ".mod", "--resume", stem + ".checkpoint", "--node-limit", "100000", "--json", "result"});
  EXPECT_TRUE(contains(run.errors, "Resuming after 20 nodes"));
  EXPECT_TRUE(close(parse_result(read("result")).objective,
                    solve_files({stem + ".mod", "--node-limit", "100000"}).objective, 1e-7));
}

}  // namespace
}  // namespace conifer::test
