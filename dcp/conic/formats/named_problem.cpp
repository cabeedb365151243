#include "dcp/conic/formats/named_problem.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace conifer {

int NamedProblem::find(std::string_view name) const {
  const auto found = indices_.find(name);
  return found == indices_.end() ? -1 : found->second;
}

int NamedProblem::variable(std::string_view name) {
  if (const int known = find(name); known >= 0) return known;
  indices_.emplace(file.variable_names.emplace_back(name), file.own_variables++);
  return file.problem.add_variable(0);
}

void NamedProblem::add_set(WeightedSet set, const LineReader& in) {
  const auto require_distinct = [&](auto key, std::string_view complaint) {
    std::ranges::stable_sort(set.members, {}, key);
    const auto twin = std::ranges::adjacent_find(set.members, {}, key);
    if (twin != set.members.end())
      in.fail_at(set.place.number, fmt::format("in this set, {} {}", file.variable_names[twin->index], complaint));
  };
  require_distinct(&Entry::index, "stands twice");
  if (set.order == 2) require_distinct(&Entry::value, "has the weight of another member, which leaves the order open");
  std::ranges::stable_sort(set.members, {}, &Entry::value);
  SpecialSet ordered{set.order, {}};
  for (const Entry& member : set.members) ordered.columns.push_back(member.index);
  if (!ordered.columns.empty())
    file.extensions.sets.push_back({std::move(ordered), std::move(set.name), std::move(set.place)});
}

ProblemFile NamedProblem::finish(const LineReader& in) {
  for (WeightedSet& set : sets) add_set(std::move(set), in);
  const ConicProblem& problem = file.problem;
  for (const auto& [row, indicator] : file.extensions.indicators) {
    const int j = indicator.column;
    if (!problem.integer[j] || problem.lower[j] < 0 || problem.upper[j] > 1)
      in.fail_at(indicator.place.number,
                 fmt::format("an indicator must be binary, and {} is not declared so", file.variable_names[j]));
  }
  for (auto& [row, quadratic] : file.extensions.quadratics) {
    normalize(quadratic.products);
    if (std::ranges::any_of(quadratic.products, [](const Product& own) { return !std::isfinite(own.value); }))
      in.fail_at(quadratic.place.number, "the coefficients of this quadratic are too large");
  }
  std::erase_if(file.extensions.quadratics, [](const auto& own) { return own.second.products.empty(); });
  return std::move(file);
}

}  // namespace conifer
