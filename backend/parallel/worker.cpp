#include "backend/parallel/worker.hpp"

#include <algorithm>

#include "backend/methods/preparation.hpp"

namespace conifer {
namespace {

Letter await_letter(Mailbox& inbox) {
  for (;;) {
    if (std::optional<Letter> letter = inbox.take(1)) return std::move(*letter);
  }
}

void drop_starts(std::vector<Node>& nodes) {
  for (Node& node : nodes) node.start = nullptr;
}

}  // namespace

double report_period(std::int64_t workers) {
  constexpr double least_seconds = 0.01;
  constexpr double seconds_a_worker = 2e-4;  // So the coordinator reads at most 5,000 reports a second.
  return std::max(least_seconds, seconds_a_worker * static_cast<double>(workers));
}

Worker::Worker(WorkerChannel& channel, Incumbent& incumbent, Budget& budget, const WorkerNumber& rank)
    : channel_(channel), incumbent_(incumbent), budget_(budget), rank_(rank) {
  incumbent.defer_to([this](Point point, double tolerance) { return submit(point, tolerance); });
}

void Worker::run(Tree& tree, bool trades_starts) {
  tree_ = &tree;
  trades_starts_ = trades_starts;
  const auto pause = [&] { return channel_.inbox.has_mail() || !deferred_.empty() || has_news(); };
  while (!is_finished_) {
    if (has_news()) report(Report::Kind::routine, {.knowledge = tree.take_news()});
    if (can_work() && deferred_.empty() && !channel_.inbox.has_mail()) {
      stopped_ = tree.advance(pause);
      if (stopped_) report(Report::Kind::routine, {});
    } else {
      Order order = await_order();
      std::visit([&](auto& kind) { obey(kind); }, order);
    }
  }
}

bool Worker::can_work() const { return tree_->has_work() && !stopped_ && tree_->nodes() < granted_; }

/// The coordinator must hear at once that a worker has nothing to do, or has something to give.
bool Worker::has_news() const {
  const std::int64_t open = tree_->open_count();
  if (can_work()) return budget_.elapsed() >= next_report_ || (reported_.open < 2 && open >= 2);
  return tree_->nodes() != reported_nodes_ || open != reported_.open || batches_ != reported_.batches;
}

void Worker::report(Report::Kind kind, Frontier frontier) {
  reported_ = {tree_->open_count(), tree_->open_bound(), batches_};
  reported_nodes_ = tree_->nodes();
  next_report_ = budget_.elapsed() + report_period(rank_.workers);
  frontier.closed_bound = tree_->closed_bound();
  channel_.outbox.put(
      {channel_.number,
       pack(Report{kind, reported_, reported_nodes_, tree_->is_short_of_memory(), stopped_, std::move(frontier),
                   budget_.work(), kind == Report::Kind::last ? budget_.ledger() : std::vector<double>()})});
}

Order Worker::await_order() {
  if (deferred_.empty()) return unpack_order(await_letter(channel_.inbox).bytes);
  Order order = std::move(deferred_.front());
  deferred_.pop_front();
  return order;
}

bool Worker::submit(Point point, double tolerance) {
  channel_.outbox.put({channel_.number, pack(Candidate{{point.begin(), point.end()}, tolerance})});
  for (;;) {
    Order order = unpack_order(await_letter(channel_.inbox).bytes);
    if (const auto* verdict = std::get_if<CandidateVerdict>(&order)) return verdict->is_feasible;
    if (auto* improvement = std::get_if<Improvement>(&order)) {
      obey(*improvement);
    } else {
      deferred_.push_back(std::move(order));
    }
  }
}

void Worker::obey(Batch& batch) {
  if (!trades_starts_) drop_starts(batch.nodes);
  tree_->add(std::move(batch.nodes));
  ++batches_;
}

void Worker::obey(const NodeRequest& request) {
  std::vector<Node> nodes = tree_->give(request.count);
  if (!trades_starts_) drop_starts(nodes);
  report(Report::Kind::gift, {std::move(nodes)});
}

void Worker::obey(SharedKnowledge& shared) {
  std::vector<LpRow> foreign;
  for (std::size_t k = 0; k < shared.cut_finders.size(); ++k) {
    if (shared.cut_finders[k] != rank_.number) foreign.push_back(std::move(shared.knowledge.cuts[k]));
  }
  shared.knowledge.cuts = std::move(foreign);
  tree_->learn(shared.knowledge);
}

void Worker::obey(const Stop& stop) {
  report(Report::Kind::last, stop.wants_nodes ? tree_->frontier() : Frontier());
  is_finished_ = true;
}

void work_from_description(WorkerChannel& channel, TreeSetupMaker tree_setup) {
  auto description = std::get<SearchDescription>(unpack_order(await_letter(channel.inbox).bytes));
  const WorkerNumber rank = std::get<WorkerNumber>(unpack_order(await_letter(channel.inbox).bytes));
  // Their heuristics should not all try the same.
  description.settings.seed += rank.number;
  Budget budget(description.settings.deadline, &channel.interrupt);
  Hooks silent;
  silent.priorities = std::move(description.priorities);
  if (channel.hooks != nullptr) {
    silent.separate = channel.hooks->separate;
    silent.proposal = channel.hooks->proposal;
  }
  const Task task{description.settings, silent, budget};
  Incumbent incumbent(description.original, description.settings, silent);
  Worker worker(channel, incumbent, budget, rank);
  incumbent.adopt(description.value, {});
  Preparation prepared(description.restatement, task, incumbent, std::move(description.best),
                       std::move(description.known_solution));
  Tree tree(prepared.problem(), prepared.relaxation(), incumbent, tree_setup(prepared, incumbent, task));
  tree.take_up({.knowledge = std::move(description.knowledge)});
  worker.run(tree, prepared.takes_warm_starts_of(description.restatement));
}

}  // namespace conifer
