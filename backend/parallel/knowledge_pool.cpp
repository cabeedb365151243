#include "backend/parallel/knowledge_pool.hpp"

#include <utility>

namespace conifer {
namespace {

/// More than this in one shared would push a worker's own cuts out of its pool.
constexpr std::size_t most_published_cuts = 100;

}  // namespace

KnowledgePool::KnowledgePool(const std::vector<Pseudocost>& known) {
  for (const auto& [column, is_up, history] : known) totals_[{column, is_up}] = history;
}

void KnowledgePool::add(int finder, Knowledge news) {
  for (const auto& [column, is_up, history] : news.pseudocosts) {
    totals_[{column, is_up}].add(history);
    changed_.emplace(column, is_up);
  }
  Knowledge& all = next_.knowledge;
  all.bounds.insert(all.bounds.end(), news.bounds.begin(), news.bounds.end());
  for (LpRow& cut : news.cuts) {
    if (all.cuts.size() == most_published_cuts) break;
    all.cuts.push_back(std::move(cut));
    next_.cut_finders.push_back(finder);
  }
}

std::optional<SharedKnowledge> KnowledgePool::publish() {
  Knowledge& all = next_.knowledge;
  for (const Branch& branch : std::exchange(changed_, {}))
    all.pseudocosts.push_back({branch.first, branch.second, totals_[branch]});
  if (all.bounds.empty() && all.pseudocosts.empty() && all.cuts.empty()) return std::nullopt;
  return std::exchange(next_, {});
}

std::vector<Pseudocost> KnowledgePool::pseudocosts() const {
  std::vector<Pseudocost> list;
  for (const auto& [branch, history] : totals_) list.push_back({branch.first, branch.second, history});
  return list;
}

}  // namespace conifer
