// What enters and leaves a tree: nodes, and what holds at all of them.

#include <utility>

#include "backend/search/tree.hpp"

namespace conifer {

std::vector<BoundChange> Tree::global_changes(std::size_t mark) const {
  std::vector<BoundChange> changes;
  if (global_.is_empty()) return changes;
  for (const int j : global_.changed_since(mark)) {
    if (global_.lower()[j] > problem_.lower[j]) changes.push_back({j, false, global_.lower()[j]});
    if (global_.upper()[j] < problem_.upper[j]) changes.push_back({j, true, global_.upper()[j]});
  }
  return changes;
}

Knowledge Tree::knowledge() const {
  return {global_changes(0), branching_.pseudocosts(),
          planes_ != nullptr ? planes_->lasting_cuts() : std::vector<LpRow>()};
}

Frontier Tree::frontier() const {
  Frontier copy{{}, closed_bound_, knowledge()};
  if (nothing_is_wanted_) return copy;
  copy.open.reserve(open_count());
  open_.copy_to(copy.open);
  if (next_) copy.open.emplace_back(*next_).start = nullptr;
  return copy;
}

void Tree::take_up(Frontier frontier) {
  next_.reset();
  current_bound_ = infinity;
  close(frontier.closed_bound);
  // The relaxation takes its outline and its scales from its first solve, so that is of the root.
  const Budget::Charge charge(budget_, Piece::relaxations);
  const std::vector<LpRow> cuts = std::move(frontier.knowledge.cuts);
  frontier.knowledge.cuts.clear();
  learn(frontier.knowledge);
  relaxation_.begin_node();
  relaxation_.solve(incumbent_.cutoff());
  if (planes_ != nullptr) planes_->adopt_cuts(cuts, true);
  add(std::move(frontier.open));
}

void Tree::add(std::vector<Node> nodes) {
  is_whole_ = false;
  for (Node& node : nodes) {
    if (node.start) node.start = relaxation_.unpack(node.start->packed());
    open_.push(std::move(node));
  }
}

Knowledge Tree::take_news() {
  is_whole_ = false;
  return {global_changes(std::exchange(news_mark_, global_.mark())), branching_.take_news(),
          planes_ != nullptr ? planes_->take_new_cuts() : std::vector<LpRow>()};
}

void Tree::learn(const Knowledge& knowledge) {
  branching_.adopt(knowledge.pseudocosts);
  if (planes_ != nullptr) planes_->adopt_cuts(knowledge.cuts, false);
  const bool had_news = news_mark_ < global_.mark();
  for (const BoundChange& change : knowledge.bounds) global_.apply(change);
  nothing_is_wanted_ = nothing_is_wanted_ || !global_.propagate();
  if (!had_news) news_mark_ = global_.mark();
}

}  // namespace conifer
