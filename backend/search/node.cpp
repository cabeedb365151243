#include "backend/search/node.hpp"

#include <algorithm>

namespace conifer {
namespace {

constexpr std::size_t warm_start_budget = std::size_t{150} << 20U;

/// Among equal bounds the later node goes first, since it is nearer to a solution.
bool is_worse(const Node& a, const Node& b) { return a.bound != b.bound ? a.bound > b.bound : a.serial < b.serial; }

}  // namespace

void NodeQueue::turn_depth_first() {
  is_depth_first_ = true;
  for (Node& node : heap_) node.start = nullptr;
  start_bytes_ = 0;
}

void NodeQueue::push(Node node) {
  if (is_depth_first_) {
    const double least = std::min(node.bound, stack_.empty() ? infinity : stack_.back().second);
    stack_.emplace_back(std::move(node), least);
    return;
  }
  if (start_bytes_ > warm_start_budget) node.start = nullptr;
  if (node.start) start_bytes_ += node.start->bytes();
  node.serial = ++serial_;
  heap_.push_back(std::move(node));
  std::push_heap(heap_.begin(), heap_.end(), is_worse);
}

Node NodeQueue::pop_shallowest() {
  if (is_depth_first_) return pop();
  std::ranges::min_element(heap_, {}, [](const Node& node) { return std::pair(node.bound, node.depth); })->serial =
      ++serial_;
  std::make_heap(heap_.begin(), heap_.end(), is_worse);
  return pop();
}

std::vector<Node> NodeQueue::share(std::int64_t count) {
  std::vector<Node> given;
  std::vector<Node> kept;
  for (count = std::min(count, static_cast<std::int64_t>(size() + 1) / 2); count > 0; --count) {
    given.push_back(pop());
    if (count > 1) kept.push_back(pop());
  }
  for (Node& node : kept) push(std::move(node));
  return given;
}

void NodeQueue::copy_to(std::vector<Node>& nodes) const {
  for (const Node& node : heap_) nodes.emplace_back(node).start = nullptr;
  for (const auto& [node, least] : stack_) nodes.emplace_back(node).start = nullptr;
}

Node NodeQueue::pop() {
  if (!stack_.empty()) {
    Node node = std::move(stack_.back().first);
    stack_.pop_back();
    return node;
  }
  std::pop_heap(heap_.begin(), heap_.end(), is_worse);
  Node node = std::move(heap_.back());
  heap_.pop_back();
  if (node.start) start_bytes_ -= node.start->bytes();
  return node;
}

}  // namespace conifer
