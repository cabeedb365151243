#include "frontend/expand/extract.hpp"

#include <algorithm>
#include <unordered_set>

namespace conifer {
namespace {

template <typename AnInstance>
auto roots_of(AnInstance& instance) {
  std::vector roots{&instance.objective};
  for (auto& row : instance.rows) roots.push_back(&row.body);
  for (auto& stage : instance.stages) roots.insert(roots.end(), {&stage.objective, &stage.terms});
  return roots;
}

}  // namespace

Extract::Extract(const Instance& instance, std::vector<std::size_t> columns) : columns_(std::move(columns)) {
  std::unordered_set<std::size_t> own(columns_.begin(), columns_.end());
  std::unordered_set<std::size_t> seen;
  const auto reach = [&](Ref ref) {
    if ((ref.is_variable() ? own : seen).insert(ref.index()).second)
      (ref.is_variable() ? columns_ : nodes_).push_back(ref.index());
  };
  reach(Ref());
  for (const Ref* root : roots_of(instance)) reach(*root);
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile.
  for (std::size_t next = 0; next < nodes_.size(); ++next) {
    for (const Term& term : instance.graph->operands(Ref::to_node(nodes_[next]))) reach(term.ref);
  }
  std::ranges::sort(columns_);
  std::ranges::sort(nodes_);
}

/// The numbering keeps the order, so terms stay sorted, and operands stay before their nodes.
void Extract::apply(Instance& instance) const {
  const auto renumbered = [&](Ref ref) {
    const std::vector<std::size_t>& kept = ref.is_variable() ? columns_ : nodes_;
    const auto place = static_cast<std::size_t>(std::ranges::lower_bound(kept, ref.index()) - kept.begin());
    return ref.is_variable() ? Ref::to_variable(place) : Ref::to_node(place);
  };
  const Graph& whole = *instance.graph;
  auto part = std::make_shared<Graph>();
  std::vector<Term> operands;
  for (const std::size_t index : std::span(nodes_).subspan(1)) {
    const Ref node = Ref::to_node(index);
    operands.assign(whole.operands(node).begin(), whole.operands(node).end());
    for (Term& term : operands) term.ref = renumbered(term.ref);
    part->copy(whole, node, operands);
  }
  for (Ref* root : roots_of(instance)) *root = renumbered(*root);
  instance.graph = std::move(part);
  instance.node_origins = nodes_;
}

}  // namespace conifer
