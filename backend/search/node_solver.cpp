#include "backend/search/node_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "backend/core/invariant.hpp"
#include "backend/core/tolerances.hpp"
#include "backend/domain/conflicts.hpp"

namespace conifer {
namespace {

using Outcome = Relaxation::Outcome;
using Effort = Relaxation::Effort;

/// A node that is not settled after this many rounds is split or given up.
constexpr int most_rounds = 2000;
constexpr int most_stalls = 200;
/// The caller is asked for cuts in so many rounds of the root, and of another node.
constexpr int root_rounds_of_advice = 300;
constexpr int rounds_of_advice = 5;
/// A round stalls if it raises the bound by less than this share, a tenth of the default gap,
constexpr double stalling_share = 1e-6;
/// or by less than this, which is rounding error at a bound of 0.
constexpr double stalling_gain = 1e-12;
/// A violated set is split only after the cones have had so many rounds, since their cuts may move the point anyway.
constexpr int rounds_before_a_set = 2;
/// Going up fixes more in most models, so a dive goes up from this fraction on.
constexpr double fraction_to_dive_up = 0.3;
/// A tree keeps so many nogoods. One has at most so many bounds, and one more for every few integers.
constexpr std::size_t nogoods_of_a_tree = 2000;
constexpr std::size_t free_nogood_length = 8;
constexpr std::size_t integers_per_nogood_bound = 25;
/// A search that has taken less work is not worth a second one beside it.
constexpr double work_before_clause_search = 1e4;
/// After this much work, the heuristics do not wait for the end of the cuts to find a first point.
constexpr double work_of_a_long_root = 2e5;

std::vector<Entry> most_urgent(std::vector<Entry> candidates, Point priorities) {
  if (priorities.empty()) return candidates;
  const auto priority = [&](const Entry& candidate) { return priorities[candidate.index]; };
  const double highest = priority(std::ranges::max(candidates, {}, priority));
  std::erase_if(candidates, [&](const Entry& candidate) { return priority(candidate) < highest; });
  return candidates;
}

}  // namespace

NodeSolver::NodeSolver(const ConicProblem& problem, Relaxation& relaxation, Incumbent& incumbent, GlobalDomain& global,
                       const TreeSetup& setup)
    : problem_(problem),
      relaxation_(relaxation),
      incumbent_(incumbent),
      global_(global),
      setup_(setup),
      budget_(setup.task.budget),
      integers_(problem.integer_columns()),
      domain_(global.domain()),
      branching_(problem.variable_count(), setup.task.settings, budget_),
      cuts_(problem, global.domain(), setup.task.settings.pieces, budget_, !setup.shares_relaxation),
      heuristics_({problem, integers_, relaxation, incumbent, budget_, setup.search}, global.domain(),
                  setup.task.settings),
      orbits_(problem, setup.task.settings.pieces, budget_),
      advice_(problem, relaxation, incumbent, setup) {}

/// The bounds of the last common ancestor stay, with all that was drawn from them.
void NodeSolver::jump_to(const Node& node) {
  const Domain& global = global_.domain();
  if (global.mark() != global_mark_) {
    landings_.clear();
    domain_.undo(root_mark_);
    for (const int j : global.changed_since(global_mark_)) {
      domain_.apply({j, false, global.lower()[j]});
      domain_.apply({j, true, global.upper()[j]});
    }
    global_mark_ = global.mark();
    root_mark_ = domain_.mark();
  }
  std::vector<const Path*> ancestors;
  for (const Path* path = node.path.get(); path != nullptr; path = path->parent.get()) ancestors.push_back(path);
  auto missing = ancestors.rbegin();
  std::size_t shared = 0;
  for (; shared < landings_.size(); ++shared) {
    const auto found = std::find(missing, ancestors.rend(), landings_[shared].path.get());
    if (found == ancestors.rend()) break;
    missing = std::next(found);
  }
  landings_.resize(shared);
  domain_.undo(landings_.empty() ? root_mark_ : landings_.back().mark);
  for (; missing != ancestors.rend(); ++missing) {
    for (const BoundChange& change : (*missing)->changes) domain_.apply(change);
  }
  if (node.start) relaxation_.restore(*node.start);
}

void NodeSolver::descend_to(const Node& child) {
  // The branch on an integer waits for the visit, which counts what it implies.
  if (child.branch) return;
  invariant(child.path != nullptr, "a child differs from its parent");
  for (const BoundChange& change : child.path->changes) domain_.apply(change);
}

NodeSolver::Verdict NodeSolver::solve(Node& node, std::int64_t number, const std::function<void()>& after_round) {
  begin_visit(node, number);
  Verdict verdict = Verdict::again;
  while (verdict == Verdict::again && !budget_.exhausted()) {
    verdict = checked_round(node);
    ++visit_.rounds;
    after_round();
  }
  end_visit();
  // It may be the limit that left the node stuck.
  return verdict == Verdict::stuck && budget_.exhausted() ? Verdict::again : verdict;
}

void NodeSolver::begin_visit(const Node& node, std::int64_t number) {
  visit_ = {};
  visit_.mark = domain_.mark();
  relaxation_.begin_node();
  cuts_.begin_node();
  if (node.branch) restrict_node(*node.branch);
  for (const int j : orbits_.zeros(node, number)) {
    if (domain_.upper()[j] > 0) restrict_node({j, true, 0});
  }
}

void NodeSolver::end_visit() {
  if (!visit_.is_precise) return;
  relaxation_.set_precise(false);
  for (int j = 0; j < problem_.variable_count(); ++j) relaxation_.set_bounds(j, problem_.lower[j], problem_.upper[j]);
}

void NodeSolver::restrict_node(const BoundChange& change) {
  visit_.changes.push_back(change);
  domain_.apply(change);
}

/// A round, which must keep the solution that a test knows.
NodeSolver::Verdict NodeSolver::checked_round(Node& node) {
  const KnownSolution& known = setup_.known;
  const bool held_known =
      !domain_.is_empty() && known.is_wanted_in(domain_.lower(), domain_.upper(), incumbent_.cutoff());
  const Verdict verdict = round(node);
  if (held_known && known.is_wanted_in(problem_.lower, problem_.upper, incumbent_.cutoff()))
    known.check_box(domain_.lower(), domain_.upper(), node.bound, "a round at a node");
  return verdict;
}

NodeSolver::Verdict NodeSolver::round(Node& node) {
  const bool has_points = propagate(node);
  if (!has_points) {
    node.bound = infinity;
    learn_from_branch(node, infinity);
    if (has(Piece::nogoods) && node.depth > 0 && domain_.is_empty()) {
      const Budget::Charge charge(budget_, Piece::nogoods);
      learn(analysis_.explain_emptiness(root_mark_));
    }
    return Verdict::closed;
  }
  const Budget::Charge charge(budget_, Piece::relaxations);
  const Outcome outcome = solve_relaxation(node);
  learn_from_branch(node, relaxation_.bound());
  if (outcome == Outcome::closed) learn_from_closing(node);
  if (is_closed(node.bound)) return Verdict::closed;
  if (outcome == Outcome::unbounded) return at_ray(node);
  if (outcome != Outcome::solved) return budget_.exhausted() ? Verdict::again : split_anywhere({});
  const std::vector<Entry> fractional = domain_.fractional(integers_, relaxation_.point(), tolerance::integrality);
  return fractional.empty() ? at_integral_point(node) : at_fractional_point(node, fractional);
}

/// Returns whether the node may still have points. What follows at the root holds at every node.
bool NodeSolver::propagate(const Node& node) {
  const Budget::Charge charge(budget_, Piece::propagation);
  follow_cutoff();
  if (global_.is_empty()) return false;
  const bool has_points = domain_.propagate();
  if (!has_points || node.depth > 0) return has_points;
  global_.adopt(domain_, domain_.changed_since(root_mark_));
  root_mark_ = domain_.mark();
  return !global_.is_empty();
}

Outcome NodeSolver::solve_relaxation(Node& node) {
  pass_decisions(problem_, integers_, domain_, relaxation_);
  // The bounds that rows imply for continuous variables add nothing to a relaxation but accuracy.
  for (int j = 0; visit_.is_precise && j < problem_.variable_count(); ++j)
    relaxation_.set_bounds(j, domain_.lower()[j], domain_.upper()[j]);
  const Outcome outcome = relaxation_.solve(incumbent_.cutoff());
  const double bound = relaxation_.bound();
  const bool has_moved = bound - visit_.last_bound > stalling_share * std::abs(bound) + stalling_gain;
  visit_.stalls = has_moved ? 0 : visit_.stalls + 1;
  visit_.last_bound = bound;
  node.bound = std::max(node.bound, bound);
  return outcome;
}

void NodeSolver::learn_from_branch(const Node& node, double bound) {
  if (!node.branch || visit_.rounds > 0) return;
  const bool is_up = !node.branch->is_upper;
  branching_.record(node.branch->column, is_up, node.distance,
                    std::min(bound, incumbent_.cutoff()) - node.parent_bound);
  branching_.record_inferences(node.branch->column, is_up, domain_.mark() - visit_.mark, incumbent_.prunes(bound));
}

void NodeSolver::learn_from_closing(const Node& node) {
  const CuttingPlanes* planes = relaxation_.cutting_planes();
  const bool has_lp_proof = planes != nullptr && planes->has_solved();
  // The proof may rest on no bounds of the node but its decisions.
  if (node.depth == 0 || !has_lp_proof || visit_.is_precise) return;
  const double excess = planes->excess(incumbent_.ceiling());
  if (!(excess > 0) || !has(Piece::conflicts)) return;
  const Budget::Charge charge(budget_, Piece::conflicts);
  Proof proof = proof_row(relaxation_.reduced_costs(), excess, problem_, domain_);
  if (has(Piece::nogoods)) learn(analysis_.explain_violation(proof.entries, proof.side, root_mark_));
  learn_conflict(std::move(proof), integers_.size(), global_.domain(), domain_);
}

void NodeSolver::learn(std::optional<Nogood> nogood) {
  if (!nogood) return;
  branching_.record_conflict(analysis_.involved());
  if (nogood->bounds.empty()) return global_.exhaust();
  if (nogood->bounds.size() == 1) return global_.learn(std::array{domain_.opposite(nogood->bounds[0])}, true);
  if (nogood->bounds.size() <= free_nogood_length + integers_.size() / integers_per_nogood_bound)
    domain_.learn(std::move(*nogood), nogoods_of_a_tree);
}

/// Returns whether it ran. Then the relaxation must be solved again.
bool NodeSolver::search_by_clauses() {
  // An assignment of the integers settles neither the sets nor a relaxation that serves other problems.
  if (!has(Piece::clause_search) || !problem_.sets.empty() || setup_.shares_relaxation ||
      (budget_.work() < work_before_clause_search && !setup_.task.settings.is_eager))
    return false;
  if (!clauses_)
    clauses_.emplace(HeuristicContext::Means{problem_, integers_, relaxation_, incumbent_, budget_, setup_.search},
                     global_, setup_.task.settings.seed);
  if (!clauses_->is_due(setup_.task.settings.is_eager)) return false;
  const Budget::Charge charge(budget_, Piece::clause_search);
  const std::shared_ptr<const Relaxation::WarmStart> start = relaxation_.save();
  for (Nogood& nogood : clauses_->run(std::vector(relaxation_.point().begin(), relaxation_.point().end())))
    domain_.learn(std::move(nogood), nogoods_of_a_tree);
  if (start) relaxation_.restore(*start);
  relaxation_.begin_node();
  return true;
}

/// A ray of the relaxation is one of the problem only once the sets are decided, and then only if that leaves a point.
NodeSolver::Verdict NodeSolver::at_ray(Node& node) {
  visit_.set_split = split_open_set(problem_, domain_);
  if (visit_.set_split) return Verdict::split;
  if (visit_.stalls >= most_stalls) return Verdict::stuck;
  const bool is_refined = relaxation_.refine(Effort::thorough);
  if (is_refined) return Verdict::again;
  if (problem_.sets.empty()) return Verdict::unbounded;
  const Status status = setup_.find_point(with_decided_sets(problem_, domain_));
  if (status != Status::infeasible) return status == Status::optimal ? Verdict::unbounded : Verdict::stuck;
  node.bound = infinity;
  return Verdict::closed;
}

NodeSolver::Verdict NodeSolver::at_fractional_point(Node& node, const std::vector<Entry>& fractional) {
  const bool at_root = node.depth == 0;
  const bool has_more_rows = visit_.rounds < most_rounds &&
                             advice_.add_rows(visit_.rounds < (at_root ? root_rounds_of_advice : rounds_of_advice));
  advice_.try_proposal();
  if (has_more_rows) return Verdict::again;
  if (at_root && !incumbent_.exists() && budget_.work() > work_of_a_long_root) {
    const bool has_moved_relaxation = heuristics_.run(domain_, false);
    if (has_moved_relaxation) return Verdict::again;
  }
  if (!visit_.has_finished_cuts) visit_.has_finished_cuts = !add_cuts(at_root);
  if (!visit_.has_finished_cuts) return Verdict::again;
  if (!visit_.has_run_heuristics) {
    visit_.has_run_heuristics = true;
    const bool has_moved_relaxation = heuristics_.run(domain_, at_root) || search_by_clauses();
    if (has_moved_relaxation) return Verdict::again;
  }
  fix_by_reduced_costs(at_root);
  if (at_root) {
    const bool has_points = propagate(node);
    if (!has_points) {
      node.bound = infinity;
      return Verdict::closed;
    }
  }
  node.parent_bound = relaxation_.bound();
  visit_.split =
      branching_.choose(most_urgent(fractional, setup_.priorities), domain_, relaxation_, incumbent_.cutoff());
  return keep_one_side(visit_.split, node);
}

/// Returns whether the relaxation got any.
bool NodeSolver::add_cuts(bool at_root) {
  const Domain& global = global_.domain();
  const bool was_probed = cuts_.implications().has_value();
  const bool must_keep_known = setup_.known.is_wanted_in(global.lower(), global.upper(), incumbent_.cutoff());
  const bool added = cuts_.cut(relaxation_, at_root, incumbent_.cutoff(), must_keep_known);
  if (!was_probed && cuts_.implications()) cuts_.implications()->teach(domain_);
  return added;
}

void NodeSolver::fix_by_reduced_costs(bool at_root) {
  CostFixing costs(relaxation_.bound(), relaxation_.reduced_costs(), integers_, domain_);
  costs.apply(incumbent_.cutoff(), domain_, [&](const BoundChange& change, double excluded) {
    global_.close(excluded);
    restrict_node(change);
  });
  if (at_root) global_.keep_root_costs(std::move(costs));
}

/// If probing closed one child, the node becomes the other.
NodeSolver::Verdict NodeSolver::keep_one_side(const Split& split, Node& node) {
  node.bound = std::max(node.bound, std::min(split.bounds[0], split.bounds[1]));
  if (incumbent_.prunes(node.bound)) return Verdict::closed;
  const bool up_closed = incumbent_.prunes(split.bounds[1]);
  if ((!up_closed && !incumbent_.prunes(split.bounds[0])) || visit_.rounds >= most_rounds) return Verdict::split;
  global_.close(split.bounds[up_closed ? 1 : 0]);
  restrict_node({split.column, up_closed, up_closed ? split.down : split.down + 1});
  return Verdict::again;
}

/// Offers the relaxation's point, and returns whether that closes the node.
bool NodeSolver::settles(const Node& node, double tolerance) {
  const bool is_feasible = incumbent_.offer(relaxation_.point(), tolerance);
  return is_feasible && is_closed(node.bound);
}

NodeSolver::Verdict NodeSolver::at_integral_point(Node& node) {
  const bool is_settled = settles(node, tolerance::accurate);
  if (is_settled) return Verdict::closed;
  const bool has_more_rows = visit_.rounds < most_rounds && advice_.add_rows(false);
  advice_.try_proposal();
  if (has_more_rows) return Verdict::again;
  const std::vector<double> x(relaxation_.point().begin(), relaxation_.point().end());
  std::optional<SetSplit> violated = split_violated_set(problem_, domain_, x, tolerance::integrality);
  const bool may_refine =
      violated ? visit_.rounds < rounds_before_a_set : visit_.rounds < most_rounds && visit_.stalls < most_stalls;
  const bool is_refined = may_refine && relaxation_.refine(violated ? Effort::cheap : Effort::thorough);
  if (is_refined) return Verdict::again;
  visit_.set_split = std::move(violated);
  if (visit_.set_split) return Verdict::split;
  // A point that fails its rows in their own units is the last resort, after a split and a more precise solve.
  const bool is_sound = incumbent_.survives_rounding(x);
  const bool is_whole = domain_.fractional(integers_, x, is_sound ? 0 : tolerance::noise).empty();
  const bool will_do = (is_sound || (is_whole && visit_.is_precise)) && settles(node, feasibility_tolerance);
  if (will_do) return Verdict::closed;
  const bool was_rejected = visit_.rounds < most_rounds && advice_.add_rows(false);
  if (was_rejected) return Verdict::again;
  // Rounding broke a row, or the relaxation is not accurate enough.
  node.parent_bound = relaxation_.bound();
  if (!is_whole || visit_.is_precise) return split_anywhere(x);
  visit_.is_precise = true;
  relaxation_.set_precise(true);
  return Verdict::again;
}

/// Splits without a clearly fractional variable: at the one furthest from an integer, or at any that is not fixed.
NodeSolver::Verdict NodeSolver::split_anywhere(Point x) {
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

std::optional<std::array<Node, 2>> NodeSolver::children(const Node& node) {
  const bool has_points = propagate(node);
  if (!has_points) return std::nullopt;
  visit_.changes.shrink_to_fit();
  Node common{.path = node.depth == 0 ? nullptr : std::make_shared<Path>(node.path, std::move(visit_.changes)),
              .parent_bound = node.parent_bound,
              .bound = node.bound,
              .depth = node.depth + 1};
  if (common.path) landings_.push_back({common.path, domain_.mark()});
  std::array both{common, common};
  const Split& split = visit_.split;
  for (const std::size_t k : {0, 1}) {
    if (visit_.set_split) {
      both[k].path = std::make_shared<Path>(common.path, std::move((*visit_.set_split)[k]));
      continue;
    }
    const bool is_up = (split.value - split.down > fraction_to_dive_up) == (k == 0);
    both[k].branch = {split.column, !is_up, is_up ? split.down + 1 : split.down};
    both[k].distance = std::abs(both[k].branch->value - split.value);
    both[k].bound = std::max(node.bound, split.bounds[is_up ? 1 : 0]);
  }
  return both;
}

}  // namespace conifer
