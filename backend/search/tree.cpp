#include "backend/search/tree.hpp"

#include <algorithm>
#include <utility>

namespace conifer {
namespace {

using Verdict = NodeSolver::Verdict;

/// Reading the memory in use is a system call, so it is done only at every so many nodes.
constexpr std::int64_t nodes_between_memory_checks = 16;
/// The search turns depth-first at this share of the memory limit.
constexpr double crowded = 0.8;

}  // namespace

Tree::Tree(const ConicProblem& problem, Relaxation& relaxation, Incumbent& incumbent, TreeSetup setup)
    : problem_(problem),
      relaxation_(relaxation),
      incumbent_(incumbent),
      setup_(std::move(setup)),
      global_(problem, setup_.task.settings.pieces, setup_.task.budget),
      solver_(problem, relaxation, incumbent, global_, setup_),
      restarts_(global_, solver_.integers(), setup_.task.settings.pieces, setup_.task.budget),
      reported_value_(incumbent.value()),
      nodes_(setup_.earlier_nodes) {}

std::optional<Status> Tree::advance(const std::function<bool()>& pause) {
  while (has_work() && !wants_restart_) {
    const bool is_diving = next_.has_value();
    if (!is_diving) next_ = take_open_node();
    current_bound_ = next_->bound;
    if (is_wanted(*next_)) {
      const std::optional<Status> limit = reason_to_stop();
      if (limit) return limit;
      if (!is_diving) solver_.jump_to(*next_);
      const Verdict verdict = solve_next();
      if (verdict == Verdict::unbounded) return Status::unbounded;
      solver_.follow_cutoff();
      wants_restart_ = has_work() && restarts_.is_due();
      const bool regrows = has_work() && !wants_restart_ && restarts_.take_regrowth(setup_.task.settings.is_eager);
      if (regrows) start_over();
    } else {
      discard_next();
    }
    current_bound_ = next_ ? next_->bound : infinity;
    report();
    if (pause && pause()) break;
  }
  if (incumbent_.status_at(bound())) wants_restart_ = false;
  return std::nullopt;
}

/// While all bounds tie and nothing is found, the search is depth-first, and one bad early branch could hold it for
/// ever. So it jumps to a high node now and then, and more rarely as the tree grows.
Node Tree::take_open_node() {
  constexpr std::int64_t least_nodes_between_jumps = 10;
  constexpr std::int64_t jumps_per_doubling = 50;
  if (incumbent_.exists() || nodes_ < next_jump_) return open_.pop();
  next_jump_ = nodes_ + least_nodes_between_jumps + nodes_ / jumps_per_doubling;
  return open_.pop_shallowest();
}

void Tree::start_over() {
  const double least = std::min(open_.bound(), next_ ? next_->bound : infinity);
  open_ = {};
  next_.reset();
  open_.push({.path = nullptr, .bound = least, .start = root_start_});
  solver_.deepen();
  is_at_first_node_ = true;
  if (reports_) setup_.task.hooks.say("The tree will be large, so it starts over with deeper cuts.");
}

void Tree::discard_next() {
  restarts_.note_leaf(next_->depth);
  if (!global_.is_empty()) global_.close(next_->bound);
  next_.reset();
}

std::optional<Status> Tree::reason_to_stop() {
  const auto& [settings, hooks, budget] = setup_.task;
  if (nodes_ >= settings.node_limit) return Status::node_limit;
  if (settings.memory_limit < infinity && nodes_ % nodes_between_memory_checks == 1) {
    const double used = resident_megabytes();
    if (used >= settings.memory_limit) return Status::memory_limit;
    if (used >= crowded * settings.memory_limit && !open_.is_depth_first()) {
      if (reports_) hooks.say(std::string(memory_notice));
      open_.turn_depth_first();
    }
  }
  return budget.exhausted();
}

/// Solves the next node, and puts in its place the child to dive into, if there is one.
Verdict Tree::solve_next() {
  const Task& task = setup_.task;
  Node node = std::move(*next_);
  ++nodes_;
  const Verdict verdict = solver_.solve(node, nodes_, [this, &node] {
    current_bound_ = node.bound;
    if (node.depth == 0) report();
  });
  if (reports_ && task.hooks.visit) task.hooks.visit(node, task.budget.work(), incumbent_.cutoff());
  if (verdict == Verdict::split) {
    next_ = branch(node);
  } else if (verdict == Verdict::again) {
    next_ = std::move(node);
  } else {
    global_.close(node.bound);
    restarts_.note_leaf(node.depth);
    next_.reset();
  }
  if (std::exchange(is_at_first_node_, false)) restarts_.note_end_of_root();
  return verdict;
}

/// Queues the children, but for one to dive into.
std::optional<Node> Tree::branch(const Node& node) {
  std::optional<std::array<Node, 2>> children = solver_.children(node);
  if (!children) return std::nullopt;
  auto& [first, second] = *children;
  second.start = relaxation_.save();
  if (node.depth == 0) root_start_ = second.start;
  if (should_dive(first)) {
    solver_.descend_to(first);
    open_.push(std::move(second));
    return std::move(first);
  }
  first.start = second.start;
  open_.push(std::move(first));
  open_.push(std::move(second));
  return std::nullopt;
}

/// A dive goes on until its node is closed. A child is much cheaper than a jump, and the end of a dive gives a point or
/// a conflict to learn from.
bool Tree::should_dive(const Node& child) const {
  // Over unbounded integers a dive can go on for ever.
  const auto deepest_useful = 2 * std::ssize(solver_.integers()) + 50;
  return child.depth <= deepest_useful || child.bound <= open_.bound();
}

void Tree::report() {
  const Task& task = setup_.task;
  if (!reports_ || !task.hooks.progress) return;
  Progress progress = incumbent_.progress(bound());
  progress.nodes = nodes_;
  progress.open_nodes = open_count();
  progress.seconds = task.budget.elapsed();
  const bool has_improved = incumbent_.value() != reported_value_;
  reported_value_ = incumbent_.value();
  task.hooks.progress(progress, has_improved);
}

Solution Tree::conclude(std::optional<Status> stopped) const {
  Solution solution = incumbent_.conclusion(stopped, bound());
  solution.nodes = nodes_;
  solution.open_nodes = open_count();
  return solution;
}

std::pair<ConicProblem, double> Tree::remainder() const {
  ConicProblem rest = problem_;
  for (const int j : solver_.integers()) {
    rest.lower[j] = global_.domain().lower()[j];
    rest.upper[j] = global_.domain().upper()[j];
  }
  if (const CuttingPlanes* planes = relaxation_.cutting_planes()) planes->hand_over_cuts(rest);
  return {std::move(rest), closed_bound()};
}

Knowledge Tree::knowledge() const {
  const CuttingPlanes* planes = relaxation_.cutting_planes();
  return {global_.changes(), solver_.branching().pseudocosts(),
          planes != nullptr ? planes->lasting_cuts() : std::vector<LpRow>()};
}

Frontier Tree::frontier() const {
  Frontier copy{{}, closed_bound(), knowledge()};
  if (global_.is_empty()) return copy;
  copy.open.reserve(open_count());
  open_.copy_to(copy.open);
  if (next_) copy.open.emplace_back(*next_).start = nullptr;
  return copy;
}

void Tree::take_up(Frontier frontier) {
  next_.reset();
  current_bound_ = infinity;
  global_.close(frontier.closed_bound);
  // The relaxation takes its outline and its scales from its first solve, so that is of the root.
  const Budget::Charge charge(setup_.task.budget, Piece::relaxations);
  const std::vector<LpRow> cuts = std::exchange(frontier.knowledge.cuts, {});
  learn(frontier.knowledge);
  relaxation_.begin_node();
  relaxation_.solve(incumbent_.cutoff());
  if (CuttingPlanes* planes = relaxation_.cutting_planes()) planes->adopt_cuts(cuts, true);
  add(std::move(frontier.open));
}

void Tree::add(std::vector<Node> nodes) {
  restarts_.forbid();
  for (Node& node : nodes) {
    if (node.start) node.start = relaxation_.unpack(node.start->packed());
    open_.push(std::move(node));
  }
}

Knowledge Tree::take_news() {
  restarts_.forbid();
  CuttingPlanes* planes = relaxation_.cutting_planes();
  return {global_.take_news(), solver_.branching().take_news(),
          planes != nullptr ? planes->take_new_cuts() : std::vector<LpRow>()};
}

void Tree::learn(const Knowledge& knowledge) {
  solver_.branching().adopt(knowledge.pseudocosts);
  if (CuttingPlanes* planes = relaxation_.cutting_planes()) planes->adopt_cuts(knowledge.cuts, false);
  global_.learn(knowledge.bounds);
}

}  // namespace conifer
