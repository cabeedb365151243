#include "runtime/explain/patterns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace conifer {
namespace {

/// `*`, `a`, `1..3` or `{a, b, 5..9, ...}`.
std::string describe_values(const Set& used, const Set& all, const Symbols& symbols) {
  constexpr std::size_t most_runs = 4;
  if (used.size() == all.size() && used.size() > 1) return "*";
  std::vector<std::string> runs;
  for (std::size_t first = 0, last = 0; first < used.size(); first = ++last) {
    const auto goes_on = [&] {
      return used[last][0].is_number() && used[last + 1][0] == Value(used[last][0].number() + 1);
    };
    while (last + 1 < used.size() && goes_on()) ++last;
    runs.push_back(symbols.literal(used[first]) + (last > first ? ".." + symbols.literal(used[last]) : ""));
  }
  if (runs.size() == 1) return runs[0];
  const bool is_cut = runs.size() > most_runs;
  return fmt::format("{{{}{}}}", fmt::join(std::span(runs).first(is_cut ? most_runs - 1 : runs.size()), ", "),
                     is_cut ? ", ..." : "");
}

}  // namespace

std::vector<MemberGroup> grouped_by_declaration(const std::vector<Family>& families,
                                                const std::vector<std::size_t>& indices) {
  std::vector<MemberGroup> groups;
  for (const std::size_t index : indices) {
    const Family* family = &Instance::family(families, index);
    if (groups.empty() || groups.back().family != family) groups.push_back({family, {}});
    groups.back().indices.push_back(index);
  }
  return groups;
}

std::string pattern_of(const MemberGroup& group, const Symbols& symbols) {
  const Family& family = *group.family;
  const Set& members = *family.members;
  if (group.indices.size() == 1) return symbols.subscripted(family.name, members[group.indices[0] - family.first]);
  std::vector<bool> matches(members.size(), true);
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < members.dimension(); ++k) {
    Set used(1);
    for (const std::size_t index : group.indices) used.insert(members[index - family.first].subspan(k, 1));
    Set all(1);
    Set ordered(1);
    for (std::size_t position = 0; position < members.size(); ++position) {
      const Tuple value = members[position].subspan(k, 1);
      all.insert(value);
      if (used.contains(value)) ordered.insert(value);
      matches[position] = matches[position] && used.contains(value);
    }
    parts.push_back(describe_values(ordered, all, symbols));
  }
  const bool is_exact = std::cmp_equal(std::ranges::count(matches, true), group.indices.size()) &&
                        std::ranges::none_of(parts, [](const std::string& part) { return part.ends_with("...}"); });
  return fmt::format("{}{}[{}]", is_exact ? "" : fmt::format("{} of ", group.indices.size()), family.name,
                     fmt::join(parts, ", "));
}

}  // namespace conifer
