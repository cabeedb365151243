#include "backend/search/tree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace conifer {
namespace {

constexpr std::int64_t nodes_between_jumps = 10;
/// A restart needs this share of the integers fixed.
constexpr double fixed_share = 0.35;
/// It repeats the root, and most trees with so much fixed end sooner than that. So it comes only between these
/// multiples of the work up to the end of the root. Later, there is too much of a tree to lose.
constexpr double earliest_restart = 2;
constexpr double latest_restart = 8;
/// The search turns depth-first at this share of the memory limit.
constexpr double crowded = 0.8;

}  // namespace

Tree::Tree(const ConicProblem& problem, Relaxation& relaxation, Incumbent& incumbent, const Setup& setup)
    : problem_(problem),
      relaxation_(relaxation),
      planes_(relaxation.cutting_planes()),
      incumbent_(incumbent),
      settings_(setup.settings),
      budget_(setup.budget),
      setup_(setup),
      integers_(problem.integer_columns()),
      global_(problem, budget_, has(Piece::cone_propagation)),
      domain_(global_),
      branching_(problem.variable_count(), settings_, budget_),
      cuts_(problem, global_, settings_.pieces, budget_, !setup.shares_relaxation),
      heuristics_({problem, integers_, relaxation, incumbent, budget_, setup_.search}, global_, settings_),
      reported_value_(incumbent.value()),
      nodes_(setup.earlier_nodes) {}

std::optional<Status> Tree::advance(const std::function<bool()>& pause) {
  while (has_work() && !restarts_) {
    const bool dives = next_.has_value();
    if (!dives) next_ = take_open_node();
    current_bound_ = next_->bound;
    if (incumbent_.prunes(next_->bound) || nothing_is_wanted_) {
      if (!nothing_is_wanted_) close(next_->bound);
      next_.reset();
    } else {
      if (const std::optional<Status> stopped = reason_to_stop()) return stopped;
      if (!dives) enter(*next_);
      next_ = process(std::move(*next_));
      if (unbounded_) return Status::unbounded;
      if (nodes_ == setup_.earlier_nodes + 1) root_work_ = budget_.work();
      follow_cutoff();
      restarts_ = has_work() && budget_.work() >= earliest_restart * root_work_ && nears_restart();
    }
    current_bound_ = next_ ? next_->bound : infinity;
    report();
    if (pause && pause()) break;
  }
  restarts_ = restarts_ && !incumbent_.status_at(bound());
  return std::nullopt;
}

Solution Tree::conclude(std::optional<Status> stopped) const {
  Solution solution = incumbent_.conclusion(stopped, bound());
  solution.nodes = nodes_;
  solution.open_nodes = open_count();
  return solution;
}

/// While all bounds tie and nothing is found, the search is depth-first, and one bad early branch could hold it for
/// ever.
Node Tree::take_open_node() {
  if (incumbent_.exists() || nodes_ < next_jump_) return open_.pop();
  next_jump_ = nodes_ + nodes_between_jumps + nodes_ / 50;
  return open_.pop_shallowest();
}

std::optional<Status> Tree::reason_to_stop() {
  if (nodes_ >= settings_.node_limit) return Status::node_limit;
  if (settings_.memory_limit < infinity && nodes_ % 16 == 1) {
    const double used = resident_megabytes();
    if (used >= settings_.memory_limit) return Status::memory_limit;
    if (used >= crowded * settings_.memory_limit && !open_.is_depth_first()) {
      incumbent_.hooks().say(std::string(memory_notice));
      open_.turn_depth_first();
    }
  }
  return budget_.exhausted();
}

bool Tree::nears_restart() const {
  if (!has(Piece::restarts) || !is_whole_ || integers_.size() < 10 || nothing_is_wanted_ ||
      budget_.work() > latest_restart * root_work_)
    return false;
  const auto fixed = std::ranges::count_if(integers_, [&](int j) { return global_.is_fixed(j); });
  return static_cast<double>(fixed) >= fixed_share * static_cast<double>(integers_.size());
}

std::pair<ConicProblem, double> Tree::remainder() const {
  ConicProblem rest = problem_;
  for (const int j : integers_) {
    rest.lower[j] = global_.lower()[j];
    rest.upper[j] = global_.upper()[j];
  }
  if (planes_ != nullptr) planes_->hand_over_cuts(rest);
  return {std::move(rest), closed_bound_};
}

/// Draws what a better incumbent implies for every node.
void Tree::follow_cutoff() {
  if (!(incumbent_.cutoff() < std::exchange(followed_cutoff_, incumbent_.cutoff()))) return;
  if (has(Piece::objective_propagation)) {
    global_.limit_objective(incumbent_.ceiling());
    domain_.limit_objective(incumbent_.ceiling());
  }
  root_costs_.apply(incumbent_.cutoff(), global_, [&](const BoundChange& change, double excluded) {
    close(excluded);
    global_.apply(change);
  });
  nothing_is_wanted_ = nothing_is_wanted_ || !global_.propagate();
}

void Tree::report() {
  if (!setup_.reports || !incumbent_.hooks().progress) return;
  Progress progress = incumbent_.progress(bound());
  progress.nodes = nodes_;
  progress.open_nodes = open_count();
  progress.seconds = budget_.elapsed();
  incumbent_.hooks().progress(progress, std::exchange(reported_value_, incumbent_.value()) != incumbent_.value());
}

bool Tree::should_dive(const Node& child) const {
  // Over unbounded integers a dive can go on for ever.
  const bool runaway = child.depth > 2 * static_cast<int>(integers_.size()) + 50 && child.bound > open_.bound();
  if (!incumbent_.exists() || open_.empty() || open_.is_depth_first()) return !runaway;
  return child.bound <= open_.bound() + 0.5 * (incumbent_.cutoff() - open_.bound());
}

}  // namespace conifer
