#pragma once

#include <map>
#include <optional>
#include <set>

#include "backend/parallel/messages.hpp"

namespace conifer {

/// Gathers what each worker learns, for all the others.
class KnowledgePool {
 public:
  explicit KnowledgePool(const std::vector<Pseudocost>& known);

  void add(int finder, Knowledge news);
  /// What has come in since the last one, if anything has.
  std::optional<SharedKnowledge> publish();
  [[nodiscard]] std::vector<Pseudocost> pseudocosts() const;

 private:
  using Branch = std::pair<int, bool>;

  std::map<Branch, BranchHistory> totals_;
  std::set<Branch> changed_;
  SharedKnowledge next_;
};

}  // namespace conifer
