#include "dcp/discrete/ordered_sets.hpp"

#include <array>

namespace conifer {
namespace {

/// A weight in [0, 1] that is positive wherever the bounded member is not 0.
Affine share_of(Scaffold& scaffold, const Affine& member) {
  const Interval range = scaffold.range(member);
  if (range.nonnegative()) return range.upper > 0 ? (1 / range.upper) * member : Affine{};
  if (range.nonpositive()) return (1 / range.lower) * member;
  Affine share = scaffold.variable({0, 1});
  scaffold.at_most(member, range.upper * share);
  scaffold.at_most(range.lower * share, member);
  return share;
}

}  // namespace

void select_by_code(Scaffold& scaffold, const std::vector<Affine>& weights, const std::vector<Grid::Stretch>& windows,
                    double capacity) {
  for (std::size_t bit = 1; bit < windows.size(); bit *= 2) {
    std::vector<std::array<bool, 2>> allowed(weights.size());
    for (std::size_t k = 0; k < windows.size(); ++k) {
      const std::size_t gray = k ^ (k >> 1U);
      for (int j = windows[k].first; j <= windows[k].last; ++j) allowed[j][(gray & bit) != 0 ? 1 : 0] = true;
    }
    const Affine chosen = scaffold.binary();
    for (const std::size_t value : {0, 1}) {
      Affine forbidden;
      for (std::size_t j = 0; j < weights.size(); ++j) {
        if (!allowed[j][value]) forbidden.add(weights[j]);
      }
      scaffold.at_most(forbidden, capacity * (value == 0 ? chosen : complement(chosen)));
    }
  }
}

void formulate_special_set(Scaffold& scaffold, int order, const std::vector<Affine>& members) {
  if (std::ssize(members) <= order) return scaffold.note("nothing");
  const auto open = std::ranges::find_if(
      members, [&](const Affine& member) { return std::isinf(magnitude(scaffold.usable_range(member)).upper); });
  if (open != members.end()) scaffold.require_branching(*open, std::isinf(scaffold.range(*open).upper));
  if (open != members.end() || (scaffold.settings.piecewise == Piecewise::sos2 && scaffold.settings.branches))
    return scaffold.add_special_set(order, members);
  std::vector<Affine> shares;
  std::vector<Grid::Stretch> windows;
  for (const Affine& member : members) shares.push_back(share_of(scaffold, member));
  for (int first = 0; first + order <= std::ssize(members); ++first) windows.push_back({first, first + order - 1});
  select_by_code(scaffold, shares, windows, order);
  scaffold.note("the formulation `log`");
}

}  // namespace conifer
