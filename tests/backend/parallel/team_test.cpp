// Several workers on one tree.

#include "backend/parallel/team.hpp"
#include "backend/driver/search.hpp"

#include <set>
#include <thread>

#include "backend/driver/solve.hpp"
#include "backend/parallel/mailboxes.hpp"
#include "backend/parallel/messages.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/market_split.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/random_problems.hpp"

namespace conifer::test {
namespace {

Settings eager_team(int threads) { return {.threads = threads, .work_before_team = 0}; }

/// Ranks that are threads of this process. It notes which of them got nodes.
class LocalRanks final : public Transport {
 public:
  explicit LocalRanks(int count) {
    for (int k = 0; k < count; ++k) threads_.emplace_back(serve, std::ref(uplinks_.emplace_back(k, inbox_)));
  }
  ~LocalRanks() override {
    for (Uplink& uplink : uplinks_) uplink.channel.inbox.put({});
  }

  [[nodiscard]] int peers() const override { return static_cast<int>(uplinks_.size()); }
  void send(int to, std::string bytes) override {
    if (is_order<Batch>(bytes)) supplied.insert(to);
    uplinks_[to].channel.inbox.put({0, std::move(bytes)});
  }
  std::optional<Letter> receive(double patience) override { return inbox_.take(patience); }

  std::set<int> supplied;

 private:
  struct Uplink final : Transport {
    Uplink(int number, Mailbox& coordinator) : channel(number, coordinator) {}
    [[nodiscard]] int peers() const override { return 1; }
    void send(int /*to*/, std::string bytes) override { channel.outbox.put({channel.number, std::move(bytes)}); }
    std::optional<Letter> receive(double patience) override { return channel.inbox.take(patience); }
    WorkerChannel channel;
  };

  Mailbox inbox_;
  std::deque<Uplink> uplinks_;
  std::vector<std::jthread> threads_;
};

TEST(Team, AgreesWithEnumerationOnSmallProblems) {
  for (int seed = 0; seed < cases(120); ++seed) {
    const ConicProblem problem = random_problem(seed);
    Settings settings = eager_team(2 + seed % 3);
    if (seed / 8 % 2 == 0) settings.pieces = Pieces::none();
    EXPECT_TRUE(agrees(problem, settings, enumerate(problem))) << "seed " << seed;
  }
}

TEST(Team, FindsTheOptimumOfLongSearchesAndItsBoundIsAlwaysTrue) {
  for (int seed = 0; seed < cases(12); ++seed) {
    const MarketSplit split(seed, 16, seed % 2 == 1);
    const double optimum = split.optimum();
    Hooks hooks;
    hooks.progress = [&](const Progress& progress, bool /*improved*/) {
      EXPECT_LE(progress.bound.value_or(0), optimum * (1 + 1e-6)) << "seed " << seed;
    };
    const Solution solution = conifer::solve(split.problem(), eager_team(2 + seed % 4), hooks);
    EXPECT_EQ(solution.status, Status::optimal);
    EXPECT_TRUE(close(solution.objective.value_or(0), optimum)) << "seed " << seed;
  }
}

TEST(Team, RanksServeOneSolveAfterAnother) {
  LocalRanks ranks(2);
  Hooks hooks;
  hooks.ranks = &ranks;
  for (int seed = 0; seed < 4; ++seed) {
    const MarketSplit split(seed, 18, seed == 3);
    const Solution solution = conifer::solve(split.problem(), eager_team(1), hooks);
    EXPECT_EQ(solution.status, Status::optimal);
    EXPECT_TRUE(close(solution.objective.value_or(0), split.optimum()));
  }
  EXPECT_EQ(ranks.supplied, std::set({0, 1}));
}

TEST(Team, KeepsToANodeLimit) {
  for (const std::int64_t limit : {2, 10, 3000}) {
    Settings settings = eager_team(3);
    settings.node_limit = limit;
    const Solution solution = conifer::solve(MarketSplit(1, 40).problem(), settings);
    EXPECT_EQ(solution.status, Status::node_limit);
    EXPECT_LE(solution.nodes, limit);
    EXPECT_GE(solution.nodes, limit / 2);
  }
}

TEST(Team, StopsAtAnInterruptWithItsIncumbent) {
  std::atomic<bool> interrupt = false;
  Hooks hooks;
  hooks.interrupt = &interrupt;
  hooks.progress = [&](const Progress& progress, bool /*improved*/) { interrupt = progress.nodes > 2000; };
  const Solution solution = conifer::solve(MarketSplit(1, 40).problem(), eager_team(3), hooks);
  EXPECT_EQ(solution.status, Status::interrupted);
  EXPECT_TRUE(solution.objective && solution.open_nodes > 0);
}

TEST(Team, PassesOnWhatAHookThrows) {
  Hooks hooks;
  hooks.progress = [](const Progress& progress, bool /*improved*/) {
    if (progress.nodes > 500) throw std::domain_error("enough");
  };
  EXPECT_THROW(conifer::solve(MarketSplit(1, 40).problem(), eager_team(3), hooks), std::domain_error);
}

TEST(Team, IsNotCalledForASmallTree) {
  std::string log;
  Hooks hooks;
  hooks.message = [&](const std::string& line) { log += line; };
  EXPECT_GT(conifer::solve(MarketSplit(1, 8).problem(), {.threads = 4}, hooks).nodes, 10);
  EXPECT_FALSE(contains(log, "threads"));
  conifer::solve(MarketSplit(1, 8).problem(), eager_team(4), hooks);
  EXPECT_TRUE(contains(log, "Searching on 4 threads."));
}

TEST(Team, TheSchedulerFeedsWhoIsIdleOrBehindAndCountsNodesOnTheirWay) {
  Scheduler scheduler(4);
  std::vector<int> asked;
  std::map<int, std::size_t> delivered;
  const Scheduler::Courier courier{
      [&](int worker, std::int64_t /*count*/) { asked.push_back(worker); },
      [&](int worker, const std::vector<Node>& nodes) { delivered[worker] += nodes.size(); }};
  scheduler.hear(0, {.open = 50, .bound = 10});
  scheduler.hear(1, {.open = 50, .bound = 11});
  scheduler.plan(20, courier);
  EXPECT_TRUE(asked.empty());

  scheduler.hear(1, {.open = 1, .bound = 19});
  scheduler.hear(2, {});
  scheduler.plan(20, courier);
  scheduler.plan(20, courier);
  EXPECT_EQ(asked, std::vector{0});
  scheduler.hear(0, {.open = 46, .bound = 11.5});
  scheduler.accept(0, std::vector(4, Node{.path = nullptr, .bound = 10}));
  scheduler.plan(20, courier);
  EXPECT_EQ(delivered, (std::map<int, std::size_t>{{1, 2}, {2, 2}}));

  // This was sent before the batch arrived.
  scheduler.hear(2, {});
  scheduler.hear(1, {.batches = 1});
  EXPECT_EQ(scheduler.bound(), 10);
  EXPECT_EQ(scheduler.open_count(), 48);
  scheduler.hear(2, {.batches = 1});
  EXPECT_EQ(scheduler.bound(), 11.5);
}

}  // namespace
}  // namespace conifer::test
