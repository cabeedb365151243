// What happens at one node of the tree.

#include <algorithm>
#include <cmath>
#include <utility>

#include "backend/core/tolerances.hpp"
#include "backend/domain/conflicts.hpp"
#include "backend/search/tree.hpp"

namespace conifer {
namespace {

using Outcome = Relaxation::Outcome;
using Effort = Relaxation::Effort;

/// A tree this small is not worth a search for symmetry.
constexpr std::int64_t nodes_before_symmetry = 8;
/// A node that is not settled after this many rounds is split or given up.
constexpr int most_rounds = 2000;
constexpr int most_stalls = 200;
constexpr int rounds_before_a_set = 2;

}  // namespace

/// Moves to a node that is not a child of the last one.
void Tree::enter(const Node& node) {
  domain_.undo(root_mark_);
  for (const int j : global_.changed_since(std::exchange(global_mark_, global_.mark()))) {
    domain_.apply({j, false, global_.lower()[j]});
    domain_.apply({j, true, global_.upper()[j]});
  }
  root_mark_ = domain_.mark();
  for (const Path* path = node.path.get(); path != nullptr; path = path->parent.get()) {
    for (const BoundChange& change : path->changes) domain_.apply(change);
  }
  if (node.start) relaxation_.restore(*node.start);
}

void Tree::fix_orbits(const Node& node) {
  if (!has(Piece::symmetry) || !node.branch || nodes_ < nodes_before_symmetry || !problem_.sets.empty() ||
      (symmetry_ && symmetry_->generators().empty()))
    return;
  const Budget::Charge charge(budget_, Piece::symmetry);
  if (!symmetry_) symmetry_.emplace(problem_, budget_);
  std::vector<BoundChange> branchings{*node.branch};
  for (const Path* path = node.path.get(); path != nullptr; path = path->parent.get())
    branchings.push_back(path->changes[0]);
  for (const int j : symmetry_->orbital_zeros(branchings)) {
    if (domain_.upper()[j] > 0) restrict_node({j, true, 0});
  }
}

/// The bounds that rows imply for continuous variables add nothing to a relaxation but accuracy.
void Tree::pass_bounds(bool continuous_too) {
  pass_decisions(problem_, integers_, domain_, relaxation_);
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
  visit_.mark = domain_.mark();
  relaxation_.begin_node();
  cuts_.begin_node();
  if (node.branch) restrict_node(*node.branch);
  fix_orbits(node);
  const KnownSolution& known = setup_.known;
  Verdict verdict = Verdict::again;
  while (verdict == Verdict::again && !budget_.exhausted()) {
    const bool holds_known =
        !domain_.is_empty() && known.is_wanted_in(domain_.lower(), domain_.upper(), incumbent_.cutoff());
    verdict = round(node);
    if (holds_known && known.is_wanted_in(problem_.lower, problem_.upper, incumbent_.cutoff())) {
      known.check_box(domain_.lower(), domain_.upper(), node.bound, "a round at a node");
    }
    ++visit_.rounds;
    current_bound_ = node.bound;
    if (node.depth == 0) report();
  }
  if (visit_.precise) {
    relaxation_.set_precise(false);
    for (int j = 0; j < problem_.variable_count(); ++j) relaxation_.set_bounds(j, problem_.lower[j], problem_.upper[j]);
  }
  if (const auto& visit = incumbent_.hooks().visit; visit && setup_.reports)
    visit(node, budget_.work(), incumbent_.cutoff());
  if (verdict == Verdict::split) return branch(node);
  unbounded_ = verdict == Verdict::unbounded;
  // A node that a limit cut short goes back, and the search stops at it.
  if (verdict != Verdict::closed && budget_.exhausted()) return node;
  close(node.bound);
  return std::nullopt;
}

bool Tree::propagate(const Node& node) {
  const Budget::Charge charge(budget_, Piece::propagation);
  follow_cutoff();
  if (nothing_is_wanted_ || !domain_.propagate()) return false;
  if (node.depth > 0) return true;
  for (const int j : domain_.changed_since(std::exchange(root_mark_, domain_.mark()))) {
    global_.apply({j, false, domain_.lower()[j]});
    global_.apply({j, true, domain_.upper()[j]});
  }
  nothing_is_wanted_ = !global_.propagate();
  return !nothing_is_wanted_;
}

void Tree::learn_from_branch(const Node& node, double bound) {
  if (!node.branch || visit_.rounds > 0) return;
  const bool is_up = !node.branch->is_upper;
  branching_.record(node.branch->column, is_up, node.distance,
                    std::min(bound, incumbent_.cutoff()) - node.parent_bound);
  branching_.record_inferences(node.branch->column, is_up, domain_.mark() - visit_.mark, incumbent_.prunes(bound));
}

Tree::Verdict Tree::round(Node& node) {
  if (!propagate(node)) {
    learn_from_branch(node, node.bound = infinity);
    return Verdict::closed;
  }
  const Budget::Charge charge(budget_, Piece::relaxations);
  pass_bounds(visit_.precise);
  const Outcome outcome = relaxation_.solve(incumbent_.cutoff());
  const double gain = relaxation_.bound() - std::exchange(visit_.last_bound, relaxation_.bound());
  visit_.stalls = gain > 1e-6 * std::abs(relaxation_.bound()) + 1e-12 ? 0 : visit_.stalls + 1;
  node.bound = std::max(node.bound, relaxation_.bound());
  learn_from_branch(node, relaxation_.bound());
  if (outcome == Outcome::closed && has(Piece::conflicts) && !visit_.precise && node.depth > 0 &&
      problem_.sets.empty() && planes_ != nullptr && planes_->has_solved()) {
    const Budget::Charge learning(budget_, Piece::conflicts);
    if (const double excess = planes_->excess(incumbent_.ceiling()); excess > 0)
      learn_conflict(relaxation_.reduced_costs(), excess, integers_, global_, domain_);
  }
  if (incumbent_.prunes(incumbent_.attainable(node.bound))) return Verdict::closed;
  if (outcome == Outcome::unbounded) return at_ray(node);
  if (outcome != Outcome::solved) return budget_.exhausted() ? Verdict::again : split_anywhere({});
  const std::vector<Entry> fractional = domain_.fractional(integers_, relaxation_.point(), tolerance::integrality);
  return fractional.empty() ? at_integral_point(node) : at_fractional_point(node, fractional);
}

/// A ray of the relaxation is one of the problem only once the sets are decided, and then only if that leaves a point.
Tree::Verdict Tree::at_ray(Node& node) {
  if ((visit_.set_split = split_open_set(problem_, domain_))) return Verdict::split;
  if (visit_.stalls >= most_stalls) return Verdict::stuck;
  if (relaxation_.refine(Effort::thorough)) return Verdict::again;
  if (problem_.sets.empty()) return Verdict::unbounded;
  const Status status = setup_.find_point(with_decided_sets(problem_, domain_));
  if (status == Status::infeasible) node.bound = infinity;
  return status == Status::infeasible ? Verdict::closed
         : status == Status::optimal  ? Verdict::unbounded
                                      : Verdict::stuck;
}

Tree::Verdict Tree::at_fractional_point(Node& node, const std::vector<Entry>& fractional) {
  const bool at_root = node.depth == 0;
  if (!visit_.cut) {
    const bool was_probed = cuts_.implications().has_value();
    const bool added = cuts_.cut(relaxation_, at_root, incumbent_.cutoff(),
                                 setup_.known.is_wanted_in(global_.lower(), global_.upper(), incumbent_.cutoff()));
    if (!was_probed && cuts_.implications()) cuts_.implications()->teach(domain_);
    if (added) return Verdict::again;
    visit_.cut = true;
  }
  if (!std::exchange(visit_.has_run_heuristics, true) && heuristics_.run(domain_, at_root)) return Verdict::again;
  CostFixing costs(relaxation_.bound(), relaxation_.reduced_costs(), integers_, domain_);
  costs.apply(incumbent_.cutoff(), domain_, [&](const BoundChange& change, double excluded) {
    close(excluded);
    restrict_node(change);
  });
  if (at_root) {
    root_costs_ = std::move(costs);
    if (!propagate(node)) {
      node.bound = infinity;
      return Verdict::closed;
    }
  }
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
  if (auto split = split_violated_set(problem_, domain_, x, tolerance::integrality)) {
    if (visit_.rounds < rounds_before_a_set && relaxation_.refine(Effort::cheap)) return Verdict::again;
    visit_.set_split = std::move(split);
    return Verdict::split;
  }
  if (visit_.rounds < most_rounds && visit_.stalls < most_stalls && relaxation_.refine(Effort::thorough))
    return Verdict::again;
  // A point that fails its rows in their own units is the last resort, after a split and a more precise solve.
  const bool is_sound = incumbent_.survives_rounding(x);
  const bool is_whole = domain_.fractional(integers_, x, is_sound ? 0 : tolerance::noise).empty();
  if ((is_sound || (is_whole && visit_.precise)) && settles(feasibility_tolerance)) return Verdict::closed;
  // Rounding broke a row, or the relaxation is not accurate enough.
  node.parent_bound = relaxation_.bound();
  if (is_whole && !std::exchange(visit_.precise, true)) {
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
  if (furthest <= 0 && !x.empty()) visit_.set_split = split_violated_set(problem_, domain_, x, 0);
  if (furthest < 0 && !visit_.set_split) visit_.set_split = split_open_set(problem_, domain_);
  return furthest >= 0 || visit_.set_split ? Verdict::split : Verdict::stuck;
}

/// The one to dive into comes first.
std::array<Node, 2> Tree::children(const Node& node) {
  visit_.changes.shrink_to_fit();
  Node common{.path = node.depth == 0 ? nullptr : std::make_shared<Path>(node.path, std::move(visit_.changes)),
              .parent_bound = node.parent_bound,
              .bound = node.bound,
              .depth = node.depth + 1};
  std::array both{common, common};
  const Split& split = visit_.split;
  for (const std::size_t k : {0, 1}) {
    if (visit_.set_split) {
      both[k].path = std::make_shared<Path>(common.path, std::move((*visit_.set_split)[k]));
      continue;
    }
    // Going up fixes more in most models, so the dive leans that way.
    const bool is_up = (split.value - split.down > 0.3) == (k == 0);
    both[k].branch = {split.column, !is_up, is_up ? split.down + 1 : split.down};
    both[k].distance = std::abs(both[k].branch->value - split.value);
    both[k].bound = std::max(node.bound, split.bounds[is_up ? 1 : 0]);
  }
  return both;
}

std::optional<Node> Tree::branch(const Node& node) {
  if (!propagate(node)) return std::nullopt;
  auto [first, second] = children(node);
  second.start = relaxation_.save();
  if (should_dive(first)) {
    if (!first.branch) std::ranges::for_each(first.path->changes, [&](const BoundChange& c) { domain_.apply(c); });
    open_.push(std::move(second));
    return std::move(first);
  }
  first.start = second.start;
  open_.push(std::move(first));
  open_.push(std::move(second));
  return std::nullopt;
}

}  // namespace conifer
