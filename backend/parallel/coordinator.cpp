#include "backend/parallel/coordinator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <stdexcept>

#include "backend/parallel/worker.hpp"

namespace conifer {
namespace {

constexpr std::int64_t unlimited_nodes = std::numeric_limits<std::int64_t>::max();
constexpr std::int64_t largest_grant = 500;
constexpr int reports_per_sharing = 2;

}  // namespace

Coordinator::Coordinator(Transport& workers, const Tree& tree, Incumbent incumbent, const Task& task,
                         CheckpointSchedule& checkpoints)
    : workers_(workers),
      hooks_(task.hooks),
      incumbent_(std::move(incumbent)),
      checkpoints_(checkpoints),
      clock_(task.budget.allot(infinity)),
      started_(task.budget.elapsed()),
      scheduler_(workers.peers()),
      knowledge_pool_(tree.knowledge().pseudocosts),
      records_(workers.peers()),
      has_node_limit_(task.settings.node_limit < unlimited_nodes),
      spare_nodes_(task.settings.node_limit - tree.nodes()),
      closed_bound_(tree.closed_bound()),
      is_short_of_memory_(tree.is_short_of_memory()) {
  scheduler_.hear(0, {tree.open_count(), tree.open_bound()});
  records_[0] = {.nodes = tree.nodes(), .granted = tree.nodes()};
}

void Coordinator::run(const std::string& description) {
  for (int informed = 1; !std::ranges::all_of(records_, &Record::has_left);) {
    try {
      for (; informed < workers_.peers(); ++informed) {
        workers_.send(informed, description);
        workers_.send(informed, pack(WorkerNumber{informed, workers_.peers()}));
      }
      step();
    } catch (...) {
      if (!failure_) failure_ = std::current_exception();
      stop(std::nullopt);
      for (; informed < workers_.peers(); ++informed) records_[informed].has_left = true;
    }
  }
}

void Coordinator::step() {
  // All that has come is read before anything is decided, but a flood must not put off the decisions for ever.
  double patience = report_period(workers_.peers());
  for (int count = 0; count < 2 * workers_.peers(); ++count, patience = 0) {
    const std::optional<Letter> letter = workers_.receive(patience);
    if (!letter) break;
    Reply reply = unpack_reply(letter->bytes);
    std::visit([&](auto& kind) { hear(letter->from, kind); }, reply);
  }
  if (!is_stopping_) direct();
  if (!failure_) report_progress(false);
}

void Coordinator::hear(int worker, Report& report) {
  Record& record = records_[worker];
  record.has_left = report.kind == Report::Kind::last;
  record.nodes = report.nodes;
  record.work = report.work;
  record.ledger = std::move(report.ledger);
  scheduler_.hear(worker, report.standing);
  closed_bound_ = std::min(closed_bound_, report.frontier.closed_bound);
  if (report.is_short_of_memory && !std::exchange(is_short_of_memory_, true))
    hooks_.say(std::string(Tree::memory_notice));
  if (report.stopped) stop(report.stopped);
  if (report.kind == Report::Kind::routine) knowledge_pool_.add(worker, std::move(report.frontier.knowledge));
  if (report.kind == Report::Kind::gift) scheduler_.accept(worker, std::move(report.frontier.open));
  if (report.kind == (is_stopping_ ? Report::Kind::last : Report::Kind::snapshot)) {
    record.owes_snapshot = false;
    add_to_snapshot(std::move(report.frontier));
  }
  if (!is_stopping_) grant_nodes(worker);
}

void Coordinator::hear(int worker, const Candidate& candidate) {
  const double before = incumbent_.value();
  CandidateVerdict verdict;
  try {
    verdict.is_feasible = !failure_ && incumbent_.offer(candidate.point, candidate.tolerance);
  } catch (...) {
    workers_.send(worker, pack(verdict));
    throw;
  }
  const bool improved = incumbent_.value() < before;
  if (improved) broadcast(Improvement{incumbent_.value(), {incumbent_.point().begin(), incumbent_.point().end()}});
  workers_.send(worker, pack(verdict));
  if (improved) report_progress(true);
}

void Coordinator::hear(int worker, const Failure& failure) {
  records_[worker].has_left = true;
  throw std::runtime_error(fmt::format("worker {} failed: {}", worker, failure.what));
}

/// The grants never add up to more than the limit. They shrink as it nears, so that little of it is left unused.
void Coordinator::grant_nodes(int worker) {
  Record& record = records_[worker];
  const std::int64_t share = std::min(largest_grant, spare_nodes_ / (4 * std::ssize(records_)) + 1);
  if (spare_nodes_ <= 0 || record.granted - record.nodes >= share) return;
  record.granted = has_node_limit_ ? record.granted + share : unlimited_nodes;
  if (has_node_limit_) spare_nodes_ -= share;
  workers_.send(worker, pack(NodeAllowance{record.granted}));
}

bool Coordinator::is_out_of_nodes() const {
  for (int k = 0; k < workers_.peers(); ++k) {
    if (scheduler_.has_work(k) && records_[k].nodes < records_[k].granted) return false;
  }
  return spare_nodes_ <= 0;
}

void Coordinator::direct() {
  if (scheduler_.open_count() == 0 || incumbent_.status_at(bound())) return stop(std::nullopt);
  if (const std::optional<Status> reason = clock_.exhausted()) return stop(reason);
  if (!snapshot_ && checkpoints_.is_due()) begin_snapshot();
  if (snapshot_ && std::ranges::none_of(records_, &Record::owes_snapshot)) save(false);
  if (snapshot_) return;
  // A worker that is depth-first would not turn to better nodes, so then only the idle get any.
  scheduler_.plan(is_short_of_memory_ ? infinity : incumbent_.cutoff(),
                  {[&](int worker, std::int64_t count) { workers_.send(worker, pack(NodeRequest{count})); },
                   [&](int worker, std::vector<Node> batch) { workers_.send(worker, pack(Batch{std::move(batch)})); }});
  if (is_out_of_nodes()) return stop(Status::node_limit);
  if (clock_.elapsed() < next_sharing_) return;
  next_sharing_ = clock_.elapsed() + reports_per_sharing * report_period(workers_.peers());
  if (std::optional<SharedKnowledge> shared = knowledge_pool_.publish()) broadcast(std::move(*shared));
}

void Coordinator::stop(std::optional<Status> reason) {
  // A worker that has met a ray has dropped its node, so this reason outranks any other.
  if (!is_stopping_ || reason == Status::unbounded) stopped_ = reason;
  if (std::exchange(is_stopping_, true)) return;
  snapshot_.emplace();
  broadcast(Stop{.wants_nodes = checkpoints_.is_on() && reason && !failure_});
}

void Coordinator::begin_snapshot() {
  checkpoints_.begin();
  snapshot_.emplace();
  for (int k = 0; k < workers_.peers(); ++k) {
    records_[k].owes_snapshot = scheduler_.is_ready(k);
    if (records_[k].owes_snapshot) workers_.send(k, pack(SnapshotRequest{}));
  }
}

/// The workers' cuts are much alike, so one worker's are enough.
void Coordinator::add_to_snapshot(Frontier part) {
  std::ranges::move(part.open, std::back_inserter(snapshot_->open));
  Knowledge& all = snapshot_->knowledge;
  if (part.knowledge.bounds.size() > all.bounds.size()) all.bounds = std::move(part.knowledge.bounds);
  if (part.knowledge.cuts.size() > all.cuts.size()) all.cuts = std::move(part.knowledge.cuts);
}

void Coordinator::save(bool is_last) {
  Frontier frontier = *std::exchange(snapshot_, std::nullopt);
  scheduler_.pool().copy_to(frontier.open);
  frontier.closed_bound = closed_bound_;
  frontier.knowledge.pseudocosts = knowledge_pool_.pseudocosts();
  checkpoints_.save(incumbent_, std::move(frontier), nodes(), bound(), is_last);
}

std::int64_t Coordinator::nodes() const {
  std::int64_t all = 0;
  for (const Record& record : records_) all += record.nodes;
  return all;
}

void Coordinator::report_progress(bool improved) {
  if (!hooks_.progress) return;
  Progress progress = incumbent_.progress(bound());
  progress.nodes = nodes();
  progress.open_nodes = scheduler_.open_count();
  progress.seconds = started_ + clock_.elapsed();
  hooks_.progress(progress, improved);
}

void Coordinator::broadcast(const Order& order) {
  const std::string bytes = pack(order);
  for (int k = 0; k < workers_.peers(); ++k) {
    if (!records_[k].has_left) workers_.send(k, bytes);
  }
}

Solution Coordinator::conclude(Budget& budget) {
  if (failure_) std::rethrow_exception(failure_);
  for (std::size_t k = 1; k < records_.size(); ++k) budget.merge(records_[k].work, records_[k].ledger);
  Solution solution = incumbent_.conclusion(stopped_, bound());
  solution.nodes = nodes();
  solution.open_nodes = scheduler_.open_count();
  if (checkpoints_.is_on() && is_limit(solution.status)) save(true);
  return solution;
}

}  // namespace conifer
