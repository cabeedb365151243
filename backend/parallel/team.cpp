#include "backend/parallel/team.hpp"

#include <fmt/format.h>

#include <future>
#include <system_error>

#include "backend/methods/preparation.hpp"
#include "backend/parallel/coordinator.hpp"

namespace conifer {
namespace {

/// The coordinator waits for a last letter from each worker, so one that fails sends one too.
void run_and_report_failure(WorkerChannel& channel, const std::function<void(WorkerChannel&)>& work) {
  try {
    work(channel);
  } catch (const std::exception& failure) {
    channel.outbox.put({channel.number, pack(Failure{failure.what()})});
    throw;
  }
}

std::future<void> start_worker(WorkerChannel& channel, TreeSetupMaker tree_setup) {
  return std::async(std::launch::async, [&channel, tree_setup] {
    run_and_report_failure(channel, [&](WorkerChannel& own) { work_from_description(own, tree_setup); });
  });
}

/// Makes do with fewer if the system has no more threads.
std::vector<std::future<void>> start_workers(ThreadTransport& transport, std::int64_t count, const Hooks& hooks,
                                             TreeSetupMaker tree_setup) {
  std::vector<std::future<void>> threads;
  threads.reserve(count);
  try {
    while (std::ssize(threads) < count) {
      WorkerChannel& channel = transport.add_channel();
      channel.hooks = &hooks;
      threads.push_back(start_worker(channel, tree_setup));
    }
  } catch (const std::system_error&) {
    transport.remove_last_channel();
  }
  return threads;
}

std::string describe_search(Tree& tree, const Preparation& prepared, const Incumbent& incumbent, const Task& task) {
  const auto copy = [](Point x) { return std::vector(x.begin(), x.end()); };
  // The description tells all that the tree knows, so none of that is news any more.
  tree.take_news();
  return pack(SearchDescription{incumbent.original(), prepared.restate(), task.settings, tree.knowledge(),
                                incumbent.value(), copy(incumbent.point()), copy(prepared.known().point()),
                                task.hooks.priorities});
}

}  // namespace

int team_size(const Task& task) {
  return task.hooks.ranks != nullptr ? 1 + task.hooks.ranks->peers() : static_cast<int>(task.settings.threads);
}

Solution search_as_team(Tree& tree, const Preparation& prepared, Incumbent& incumbent, const Task& task,
                        CheckpointSchedule& checkpoints, TreeSetupMaker tree_setup) {
  const std::string description = describe_search(tree, prepared, incumbent, task);
  ThreadTransport transport(task.hooks.ranks);
  WorkerChannel& own_channel = transport.add_channel();
  std::optional<Coordinator> coordinator;
  // Its thread comes first, since there can be no team without it. It ends at once if the promise is broken.
  std::future<void> directing;
  std::promise<void> team_is_complete;
  directing = std::async(std::launch::async, [&, complete = team_is_complete.get_future()]() mutable {
    complete.get();
    coordinator->run(description);
  });
  task.hooks.say(
      fmt::format("Searching on {} {}.", team_size(task), task.hooks.ranks != nullptr ? "ranks" : "threads"));
  std::vector<std::future<void>> threads =
      start_workers(transport, task.hooks.ranks != nullptr ? 0 : task.settings.threads - 1, task.hooks, tree_setup);
  tree.stop_reporting();
  coordinator.emplace(transport, tree, incumbent, task, checkpoints);
  team_is_complete.set_value();
  std::packaged_task<void()> own_part([&] {
    run_and_report_failure(own_channel, [&](WorkerChannel& channel) {
      Worker(channel, incumbent, task.budget, {0, transport.peers()}).run(tree, true);
    });
  });
  own_part();
  directing.get();
  incumbent = coordinator->incumbent();
  // A failure on a thread is thrown as what it was, and not as the coordinator heard of it.
  own_part.get_future().get();
  for (std::future<void>& thread : threads) thread.get();
  return coordinator->conclude(task.budget);
}

/// The worker has a thread of its own, so that letters go in and out while it is at a node.
void serve_as_worker(Transport& coordinator, TreeSetupMaker tree_setup) {
  std::optional<ThreadTransport> local;
  std::future<void> worker;
  for (double patience = 0;;) {
    // Once the worker has ended, all its letters are there.
    const bool has_ended = worker.valid() && worker.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    std::optional<Letter> reply = worker.valid() ? local->receive(patience) : std::nullopt;
    if (reply) coordinator.send(0, std::move(reply->bytes));
    if (has_ended && !reply) worker = {};
    std::optional<Letter> order = coordinator.receive(worker.valid() ? 0 : 1);
    patience = order ? 0 : polling_pause;
    if (!order) continue;
    if (order->bytes.empty()) return;
    if (is_order<SearchDescription>(order->bytes)) {
      worker = {};
      worker = start_worker(local.emplace().add_channel(), tree_setup);
    }
    if (worker.valid()) local->send(0, std::move(order->bytes));
  }
}

}  // namespace conifer
