// The program under mpirun, on this machine alone.

#include <fmt/format.h>

#include "tests/support/harness.hpp"
#include "tests/support/market_split.hpp"

namespace conifer::test {
namespace {

#ifdef CONIFER_MPIRUN
constexpr std::string_view mpirun = CONIFER_MPIRUN;
#else
constexpr std::string_view mpirun;
#endif

class Mpi : public ::testing::Test {
 protected:
  void SetUp() override {
    if (mpirun.empty()) GTEST_SKIP() << "this build has no MPI";
  }

  /// Only the first rank is in the folder with the files.
  static std::string job(const std::string& arguments) {
    return fmt::format(
        "{0} --allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader --mca oob_tcp_if_include lo "
        "--mca plm_rsh_agent false -n 1 {1} {2} : -n 2 -wdir / {1} {2}",
        mpirun, CONIFER_PROGRAM, arguments);
  }

  const Folder folder_;
};

TEST_F(Mpi, ThreeRanksSolveAScriptAndOnlyTheFirstReadsAndPrints) {
  const MarketSplit split(7, 22);
  write("m.mod", split.model() + "solve; solve; print 'the end';");
  const Exit run = shell(job("solve m.mod --json result"));
  ASSERT_EQ(run.code, 0) << run.out;
  EXPECT_TRUE(contains(run.out, "Searching on 3 ranks."));
  EXPECT_TRUE(contains(run.out, "the end"));
  EXPECT_EQ(run.out.find("the end"), run.out.rfind("the end"));
  EXPECT_TRUE(close(parse_result(read("result")).objective, split.optimum()));
}

TEST_F(Mpi, BadInputEndsAllRanks) {
  const Exit run = shell(job("solve absent.mod"));
  EXPECT_EQ(run.code, 2);
  EXPECT_TRUE(contains(run.out, "cannot read absent.mod"));
}

TEST_F(Mpi, AProgramWithoutItsModuleSolvesAloneAndTellsRanksWhatItLacks) {
  write("m.mod", "var x integer, <= 2.5; maximize o: x;");
  std::filesystem::copy_file(CONIFER_PROGRAM, "alone");
  EXPECT_TRUE(contains(shell("./alone solve m.mod").out, "optimal: o = 2"));
  const Exit rank = shell("OMPI_COMM_WORLD_SIZE=2 ./alone solve m.mod");
  EXPECT_EQ(rank.code, 2);
  EXPECT_TRUE(contains(rank.out, "cannot load the module for MPI"));
}

TEST_F(Mpi, ALostRankEndsTheJobAndTheCheckpointResumesIt) {
  const MarketSplit split(7, 24);
  write("m.mod", split.model());
  const Exit run = shell(job("solve m.mod --checkpoint saved --checkpoint-interval 0.01") + R"( > log 2>&1 &
    until grep -q ranks log && test -f saved; do kill -0 $! || exit 0; sleep 0.01; done
    kill -KILL $(cat /proc/$!/task/*/children | awk '{print $NF}'); wait $!)");
  EXPECT_NE(run.code, 0) << read("log");
  const Exit resumed = conifer({"solve", "m.mod", "--resume", "saved", "--json", "result"});
  EXPECT_TRUE(contains(resumed.errors, "Resuming after"));
  EXPECT_TRUE(close(parse_result(read("result")).objective, split.optimum()));
}

}  // namespace
}  // namespace conifer::test
