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

double report_period(std::int64_t workers) { return std::max(0.01, 2e-4 * static_cast<double>(workers)); }

Worker::Worker(Seat& seat, Incumbent& incumbent, const Budget& budget, const Post& post)
    : seat_(seat), incumbent_(incumbent), budget_(budget), post_(post) {
  incumbent.defer_to([this](Point point, double tolerance) { return submit(point, tolerance); });
}

void Worker::run(Tree& tree, bool trades_starts) {
  tree_ = &tree;
  trades_starts_ = trades_starts;
  const auto pause = [&] { return seat_.inbox.has_mail() || !deferred_.empty() || has_news(); };
  while (!is_finished_) {
    if (has_news()) report(Report::Kind::routine, {.knowledge = tree.take_news()});
    if (can_work() && deferred_.empty() && !seat_.inbox.has_mail()) {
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
  next_report_ = budget_.elapsed() + report_period(post_.workers);
  frontier.closed_bound = tree_->closed_bound();
  seat_.outbox.put({seat_.number, pack(Report{kind, reported_, reported_nodes_, tree_->is_short_of_memory(), stopped_,
                                              std::move(frontier), budget_.work(),
                                              kind == Report::Kind::last ? budget_.ledger() : std::vector<double>()})});
}

Order Worker::await_order() {
  if (deferred_.empty()) return unpack_order(await_letter(seat_.inbox).bytes);
  Order order = std::move(deferred_.front());
  deferred_.pop_front();
  return order;
}

bool Worker::submit(Point point, double tolerance) {
  seat_.outbox.put({seat_.number, pack(Candidate{{point.begin(), point.end()}, tolerance})});
  for (;;) {
    Order order = unpack_order(await_letter(seat_.inbox).bytes);
    if (const auto* ruling = std::get_if<Ruling>(&order)) return ruling->is_feasible;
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

void Worker::obey(const Plea& plea) {
  std::vector<Node> nodes = tree_->give(plea.count);
  if (!trades_starts_) drop_starts(nodes);
  report(Report::Kind::gift, {std::move(nodes)});
}

void Worker::obey(Bulletin& bulletin) {
  std::vector<LpRow> foreign;
  for (std::size_t k = 0; k < bulletin.cut_finders.size(); ++k) {
    if (bulletin.cut_finders[k] != post_.number) foreign.push_back(std::move(bulletin.knowledge.cuts[k]));
  }
  bulletin.knowledge.cuts = std::move(foreign);
  tree_->learn(bulletin.knowledge);
}

void Worker::obey(const Stop& stop) {
  report(Report::Kind::last, stop.wants_nodes ? tree_->frontier() : Frontier());
  is_finished_ = true;
}

void work_from_briefing(Seat& seat, TreeSetupMaker tree_setup) {
  auto briefing = std::get<Briefing>(unpack_order(await_letter(seat.inbox).bytes));
  const Post post = std::get<Post>(unpack_order(await_letter(seat.inbox).bytes));
  // Their heuristics should not all try the same.
  briefing.settings.seed += post.number;
  const Budget budget(briefing.settings.time_limit, &seat.interrupt);
  const Hooks silent;
  const Task task{briefing.settings, silent, budget};
  Incumbent incumbent(briefing.original, briefing.settings, silent);
  Worker worker(seat, incumbent, budget, post);
  incumbent.adopt(briefing.value, {});
  Preparation prepared(briefing.restatement, briefing.settings, incumbent, budget, std::move(briefing.best),
                       std::move(briefing.known_solution));
  Tree tree(prepared.problem(), prepared.relaxation(), incumbent, tree_setup(prepared, incumbent, task));
  tree.take_up({.knowledge = std::move(briefing.knowledge)});
  worker.run(tree, prepared.uses_active_set() == briefing.restatement.uses_active_set);
}

}  // namespace conifer
