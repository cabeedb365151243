// Records the tree of a problem file on one thread, and replays it through the real scheduler with simulated workers.
//
//   conifer_replay FILE [SECONDS_OF_LATENCY]
//
// A node costs what it did when it was recorded, and finds the incumbent that it did. The coordinator is one thread,
// which is charged the scheduler's real time. The tree cannot grow where an incumbent comes late, and nothing is
// charged for a cold start or for memory that cores share, so the speedups are upper estimates.

#include <fmt/format.h>

#include <map>

#include "backend/driver/solve.hpp"
#include "backend/parallel/worker.hpp"
#include "runtime/files/problem_files.hpp"

namespace conifer {
namespace {

struct RecordedNode {
  double seconds = 0;
  double bound = 0;
  double cutoff = infinity;  ///< If it found an incumbent.
  std::vector<int> children = {};
};

std::vector<RecordedNode> record(const ConicProblem& problem) {
  std::vector<RecordedNode> tree;
  // A node is known by its path and its branch. Holding the paths keeps their addresses apart.
  std::map<std::tuple<std::shared_ptr<Path>, int, bool>, int> numbers;
  double last_work = 0;
  double last_cutoff = infinity;
  Hooks hooks;
  hooks.visit = [&](const Node& node, double work, double cutoff) {
    const int number = static_cast<int>(tree.size());
    tree.push_back({work - std::exchange(last_work, work), node.bound,
                    cutoff < std::exchange(last_cutoff, cutoff) ? cutoff : infinity});
    if (!node.branch) return;
    numbers[{node.path, node.branch->column, node.branch->is_upper}] = number;
    const Path* path = node.path.get();
    const int parent =
        path == nullptr ? 0 : numbers.at({path->parent, path->changes[0].column, path->changes[0].is_upper});
    tree[parent].children.push_back(number);
  };
  const Solution solution = solve(problem, {.pieces = Pieces().without({Piece::restarts})}, hooks);
  for (RecordedNode& node : tree) node.seconds *= solution.seconds / last_work;
  return tree;
}

/// A node's number in the record travels as its depth.
class Simulation {
 public:
  Simulation(const std::vector<RecordedNode>& tree, int workers, double latency)
      : tree_(tree), latency_(latency), scheduler_(workers), workers_(workers) {}

  /// Returns the seconds until the coordinator knows that no node is left.
  double run() {
    workers_[0].open.push({});
    scheduler_.hear(0, {.open = 1, .bound = -infinity});
    // The others start after the root, and then solve it themselves.
    for (int k = 0; k < std::ssize(workers_); ++k) at(k == 0 ? 0 : 2 * tree_[0].seconds, [this, k] { work(k); });
    while (scheduler_.open_count() > 0) {
      auto event = events_.extract(events_.begin());
      now_ = event.key();
      event.mapped()();
    }
    return now_;
  }

 private:
  using Action = std::function<void()>;
  static constexpr double seconds_per_letter = 5e-6;

  struct Simulated {
    NodeQueue open;
    std::vector<Action> mail;
    Standing reported{.open = -1};
    std::int64_t batches = 0;
    double cutoff = infinity;
    double next_report = 0;
    bool is_asleep = false;
  };

  void at(double time, Action action) { events_.emplace(time, std::move(action)); }

  void to_worker(int k, Action action) {
    at(busy_until_ += seconds_per_letter, [this, k, action = std::move(action)] {
      at(now_ + latency_, [this, k, action] {
        workers_[k].mail.push_back(action);
        if (std::exchange(workers_[k].is_asleep, false)) work(k);
      });
    });
  }

  void to_coordinator(Action action) {
    at(now_ + latency_, [this, action = std::move(action)] {
      busy_until_ = std::max(busy_until_, now_) + seconds_per_letter;
      action();
      if (!std::exchange(will_plan_, true)) at(busy_until_, [this] { plan(); });
    });
  }

  void plan() {
    will_plan_ = false;
    const Stopwatch clock;
    scheduler_.plan(cutoff_, {[this](int k, std::int64_t count) {
                                to_worker(k, [this, k, count] { report(k, share(workers_[k].open, count)); });
                              },
                              [this](int k, const std::vector<Node>& nodes) {
                                to_worker(k, [this, k, nodes] {
                                  for (const Node& node : nodes) workers_[k].open.push(node);
                                  ++workers_[k].batches;
                                });
                              }});
    busy_until_ += clock.elapsed();
  }

  static std::vector<Node> share(NodeQueue& open, std::int64_t count) {
    return open.share(std::min(count, static_cast<std::int64_t>(open.size()) / 2));
  }

  void report(int k, std::optional<std::vector<Node>> gift = {}) {
    Simulated& worker = workers_[k];
    worker.reported = {static_cast<std::int64_t>(worker.open.size()), worker.open.bound(), worker.batches};
    worker.next_report = now_ + report_period(std::ssize(workers_));
    to_coordinator([this, k, standing = worker.reported, gift = std::move(gift)] {
      scheduler_.hear(k, standing);
      if (gift) scheduler_.accept(k, *gift);
    });
  }

  void work(int k) {
    Simulated& worker = workers_[k];
    for (const Action& action : std::exchange(worker.mail, {})) action();
    while (!worker.open.empty() && worker.open.bound() >= worker.cutoff) worker.open.pop();
    const bool has_more = worker.reported.open < 2 && worker.open.size() >= 2;
    if (worker.open.empty() || has_more || now_ >= worker.next_report) report(k);
    worker.is_asleep = worker.open.empty();
    if (worker.is_asleep) return;
    const RecordedNode& node = tree_[worker.open.pop().depth];
    at(now_ + node.seconds, [this, k, &node] {
      for (const int child : node.children)
        workers_[k].open.push({.path = nullptr, .bound = node.bound, .depth = child});
      if (node.cutoff < workers_[k].cutoff) to_coordinator([this, &node] { improve(node.cutoff); });
      work(k);
    });
  }

  void improve(double cutoff) {
    if (cutoff >= cutoff_) return;
    cutoff_ = cutoff;
    for (int k = 0; k < std::ssize(workers_); ++k) to_worker(k, [this, k, cutoff] { workers_[k].cutoff = cutoff; });
  }

  const std::vector<RecordedNode>& tree_;
  const double latency_;
  Scheduler scheduler_;
  std::deque<Simulated> workers_;
  std::multimap<double, Action> events_;
  double now_ = 0;
  double busy_until_ = 0;  ///< Of the coordinator.
  bool will_plan_ = false;
  double cutoff_ = infinity;
};

void compare_team_sizes(const std::string& path, double latency) {
  const ConicProblem problem = read_problem_file(path).problem;
  const std::vector<RecordedNode> tree = problem.sets.empty() ? record(problem) : std::vector<RecordedNode>();
  if (tree.empty()) throw std::runtime_error("this needs a problem with a tree, and without special ordered sets");
  const double alone = Simulation(tree, 1, latency).run();
  fmt::print("{} nodes, {:.1f} s, of which the root takes {:.3f} s\n", tree.size(), alone, tree[0].seconds);
  for (int workers = 2; workers <= 256; workers *= 2)
    fmt::print("{:4} simulated workers: {:6.1f} times as fast\n", workers,
               alone / Simulation(tree, workers, latency).run());
}

}  // namespace
}  // namespace conifer

int main(int argc, char** argv) {
  try {
    if (argc < 2 || !conifer::is_problem_file(argv[1])) throw std::runtime_error("give a .cbf, .mps or .lp file");
    conifer::compare_team_sizes(argv[1], argc > 2 ? std::stod(argv[2]) : conifer::polling_pause / 2);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "conifer_replay: %s\n", error.what());
    return 2;
  }
}
