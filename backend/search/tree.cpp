#include "backend/search/tree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "backend/tolerances.hpp"

namespace conifer {
namespace {

using Outcome = Relaxation::Outcome;
using Effort = Relaxation::Effort;

/// Rounds of cuts at a fractional point: at the root, and elsewhere.
constexpr int root_rounds = 60;
constexpr int node_rounds = 2;
/// A node that is not settled after this many rounds is split or given up.
constexpr int most_rounds = 2000;
constexpr int most_stalls = 200;

}  // namespace

Tree::Tree(const ConicProblem& problem, Relaxation& relaxation, Incumbent& incumbent, const Setup& setup)
    : problem_(problem),
      relaxation_(relaxation),
      incumbent_(incumbent),
      settings_(setup.settings),
      budget_(setup.budget),
      known_(setup.known),
      reports_(setup.reports),
      integers_(problem.integer_columns()),
      domain_(problem),
      branching_(problem.variable_count(), setup.settings.seed),
      random_(setup.settings.seed),
      heuristics_({problem, integers_, relaxation, incumbent, setup.budget, random_}) {}

Solution Tree::run() {
  std::optional<Status> stopped;
  std::optional<Node> next = Node{};
  while (next || !open_.empty()) {
    if (!next) {
      next = open_.pop();
      if (!incumbent_.prunes(next->bound)) enter(*next);
    }
    current_bound_ = next->bound;
    if (incumbent_.prunes(next->bound)) {
      close(next->bound);
      next.reset();
    } else {
      stopped = nodes_ >= settings_.node_limit ? Status::node_limit : budget_.exhausted();
      if (stopped) break;
      next = process(std::move(*next));
      if (unbounded_) return incumbent_.solution(Status::unbounded, -infinity);
    }
    current_bound_ = next ? next->bound : infinity;
    report();
  }
  const bool proven = incumbent_.prunes(incumbent_.attainable(bound()));
  const Status status = !proven               ? stopped.value_or(Status::numerical_trouble)
                        : incumbent_.exists() ? Status::optimal
                                              : Status::infeasible;
  Solution solution = incumbent_.solution(status, bound());
  solution.nodes = nodes_;
  solution.open_nodes = static_cast<std::int64_t>(open_.size());
  return solution;
}

void Tree::report() {
  if (!reports_ || !incumbent_.hooks().progress) return;
  Progress progress = incumbent_.progress(bound());
  progress.nodes = nodes_;
  progress.open_nodes = static_cast<std::int64_t>(open_.size());
  progress.seconds = budget_.elapsed();
  incumbent_.hooks().progress(progress, std::exchange(reported_value_, incumbent_.value()) != incumbent_.value());
}

/// Moves to a node that is not a child of the last one.
void Tree::enter(const Node& node) {
  domain_.undo(root_mark_);
  for (const Path* path = node.path.get(); path != nullptr; path = path->parent.get()) {
    for (const BoundChange& change : path->changes) domain_.apply(change);
  }
  if (node.start) relaxation_.restore(*node.start);
}

/// The bounds that rows imply for continuous variables add nothing to a relaxation but accuracy.
void Tree::pass_bounds(bool continuous_too) {
  for (const int j : integers_) relaxation_.set_bounds(j, domain_.lower()[j], domain_.upper()[j]);
  for (int j = 0; continuous_too && j < problem_.variable_count(); ++j)
    relaxation_.set_bounds(j, domain_.lower()[j], domain_.upper()[j]);
}

void Tree::restrict_node(const BoundChange& change) {
  visit_.changes.push_back(change);
  domain_.apply(change);
}

std::optional<Node> Tree::process(Node node) {
  ++nodes_;
  visit_ = {};
  relaxation_.begin_node();
  if (node.branch) restrict_node(*node.branch);
  Verdict verdict = Verdict::again;
  while (verdict == Verdict::again && !budget_.exhausted()) {
    const bool holds_known = known_.is_wanted_in(domain_.lower(), domain_.upper(), incumbent_.cutoff());
    verdict = round(node);
    if (holds_known && known_.is_wanted_in(problem_.lower, problem_.upper, incumbent_.cutoff())) {
      known_.check_box(domain_.lower(), domain_.upper(), node.bound, "a round at a node");
    }
    ++visit_.rounds;
    current_bound_ = node.bound;
    if (node.depth == 0) report();
  }
  if (visit_.precise) {
    relaxation_.set_precise(false);
    for (int j = 0; j < problem_.variable_count(); ++j) relaxation_.set_bounds(j, problem_.lower[j], problem_.upper[j]);
  }
  if (verdict == Verdict::split) return branch(node);
  unbounded_ = verdict == Verdict::unbounded;
  // A node that a limit cut short goes back, and `run` stops at it.
  if (verdict != Verdict::closed && budget_.exhausted()) return node;
  close(node.bound);
  return std::nullopt;
}

Tree::Verdict Tree::round(Node& node) {
  if (!domain_.propagate()) {
    node.bound = infinity;
    return Verdict::closed;
  }
  pass_bounds(visit_.precise);
  const Outcome outcome = relaxation_.solve(incumbent_.cutoff());
  const double gain = relaxation_.bound() - std::exchange(visit_.last_bound, relaxation_.bound());
  visit_.stalls = gain > 1e-6 * std::abs(relaxation_.bound()) + 1e-12 ? 0 : visit_.stalls + 1;
  node.bound = std::max(node.bound, relaxation_.bound());
  if (node.branch && !std::exchange(visit_.learned, true)) {
    branching_.record(node.branch->column, !node.branch->is_upper, node.distance,
                      std::min(relaxation_.bound(), incumbent_.cutoff()) - node.parent_bound);
  }
  if (incumbent_.prunes(incumbent_.attainable(node.bound))) return Verdict::closed;
  if (outcome == Outcome::unbounded) {
    if (visit_.stalls >= most_stalls) return Verdict::stuck;
    return relaxation_.refine(Effort::thorough) ? Verdict::again : Verdict::unbounded;
  }
  if (outcome != Outcome::solved) return budget_.exhausted() ? Verdict::again : split_anywhere({});
  const std::vector<Entry> fractional = fractional_variables(tolerance::integrality);
  return fractional.empty() ? at_integral_point(node) : at_fractional_point(node, fractional);
}

std::vector<Entry> Tree::fractional_variables(double tolerance) const {
  return domain_.fractional(integers_, relaxation_.point(), tolerance);
}

Tree::Verdict Tree::at_fractional_point(Node& node, const std::vector<Entry>& fractional) {
  const bool pays = node.depth == 0 ? visit_.rounds < root_rounds && visit_.stalls < 5 : visit_.rounds < node_rounds;
  if (pays && relaxation_.refine(Effort::cheap)) return Verdict::again;
  if (!std::exchange(visit_.scouted, true) && heuristics_.run(domain_, node.depth == 0)) return Verdict::again;
  fix_by_reduced_costs();
  node.parent_bound = relaxation_.bound();
  visit_.split = branching_.choose(fractional, domain_, relaxation_, incumbent_.cutoff());
  return keep_one_side(visit_.split, node);
}

/// If probing closed one child, the node becomes the other.
Tree::Verdict Tree::keep_one_side(const Split& split, Node& node) {
  node.bound = std::max(node.bound, std::min(split.bounds[0], split.bounds[1]));
  if (incumbent_.prunes(node.bound)) return Verdict::closed;
  const bool up_closed = incumbent_.prunes(split.bounds[1]);
  if ((!up_closed && !incumbent_.prunes(split.bounds[0])) || visit_.rounds >= most_rounds) return Verdict::split;
  close(split.bounds[up_closed ? 1 : 0]);
  restrict_node({split.column, up_closed, up_closed ? split.down : split.down + 1});
  return Verdict::again;
}

Tree::Verdict Tree::at_integral_point(Node& node) {
  const auto settles = [&](double tolerance) {
    return incumbent_.offer(relaxation_.point(), tolerance) && incumbent_.prunes(incumbent_.attainable(node.bound));
  };
  if (incumbent_.prunes(node.bound) || settles(tolerance::accurate)) return Verdict::closed;
  const std::vector<double> x(relaxation_.point().begin(), relaxation_.point().end());
  if (visit_.rounds < most_rounds && visit_.stalls < most_stalls && relaxation_.refine(Effort::thorough))
    return Verdict::again;
  if (settles(feasibility_tolerance)) return Verdict::closed;
  // Rounding broke a row, or the relaxation is not accurate enough.
  node.parent_bound = relaxation_.bound();
  if (fractional_variables(0).empty() && !std::exchange(visit_.precise, true)) {
    relaxation_.set_precise(true);
    return Verdict::again;
  }
  return split_anywhere(x);
}

/// Splits without a clearly fractional variable: at the one furthest from an integer, or at any that is not fixed.
Tree::Verdict Tree::split_anywhere(Point x) {
  double furthest = -1;
  for (const int j : integers_) {
    const double lower = domain_.lower()[j];
    const double upper = domain_.upper()[j];
    const double middle = std::isfinite(upper - lower) ? (lower + upper) / 2 : 0;
    const double value = std::clamp(x.empty() ? middle : x[j], lower, upper);
    const double down = std::min(std::floor(value), upper - 1);
    const double distance = std::abs(value - std::round(value));
    const bool endless = distance == 0 && !std::isfinite(upper - lower) && x.empty();
    if (lower == upper || down + 1 == down || endless || distance <= furthest) continue;
    furthest = distance;
    visit_.split = {j, value, down};
  }
  return furthest >= 0 ? Verdict::split : Verdict::stuck;
}

void Tree::fix_by_reduced_costs() {
  if (!incumbent_.exists()) return;
  const double room = incumbent_.cutoff() - relaxation_.bound();
  for (const int j : integers_) {
    const double cost = relaxation_.reduced_costs()[j];
    if (cost == 0 || domain_.is_fixed(j)) continue;
    const double steps = std::floor(room / std::abs(cost) + tolerance::integrality);
    if (steps >= std::min(domain_.upper()[j] - domain_.lower()[j], tolerance::huge_bound)) continue;
    close(relaxation_.bound() + (steps + 1) * std::abs(cost));
    restrict_node({j, cost > 0, cost > 0 ? domain_.lower()[j] + steps : domain_.upper()[j] - steps});
  }
}

std::optional<Node> Tree::branch(const Node& node) {
  if (!domain_.propagate()) return std::nullopt;
  const Split& split = visit_.split;
  std::shared_ptr<Path> path;
  if (node.depth == 0) {
    root_mark_ = domain_.mark();
  } else {
    path = std::make_shared<Path>(node.path, std::move(visit_.changes));
  }
  const auto child = [&](bool is_up) {
    const BoundChange change{split.column, !is_up, is_up ? split.down + 1 : split.down};
    return Node{path,
                change,
                std::abs(change.value - split.value),
                node.parent_bound,
                std::max(node.bound, split.bounds[is_up ? 1 : 0]),
                node.depth + 1,
                nullptr};
  };
  // Going up fixes more in most models, so the dive leans that way.
  const bool up_first = split.value - split.down > 0.3;
  Node first = child(up_first);
  Node second = child(!up_first);
  second.start = relaxation_.save();
  if (should_dive(first)) {
    open_.push(std::move(second));
    return first;
  }
  first.start = second.start;
  open_.push(std::move(first));
  open_.push(std::move(second));
  return std::nullopt;
}

bool Tree::should_dive(const Node& child) const {
  // Over unbounded integers a dive can go on for ever.
  const bool runaway = child.depth > 2 * static_cast<int>(integers_.size()) + 50 && child.bound > open_.bound();
  if (!incumbent_.exists() || open_.empty()) return !runaway;
  return child.bound <= open_.bound() + 0.5 * (incumbent_.cutoff() - open_.bound());
}

}  // namespace conifer
