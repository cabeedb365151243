#include "backend/relaxation/on_off/working_set.hpp"

#include <algorithm>

namespace conifer {
namespace {

/// So many groups come into play in one step, and one more for each so many members. Most of a larger crowd would be
/// turned away again, at a turn of the path each.
constexpr std::size_t least_newcomers = 5;
constexpr std::size_t members_a_newcomer = 8;
/// A new point must promise this share of its gain beyond what sliding the group's own points can.
constexpr double least_novelty = 0.1;
/// Within one mode the group is convex, and is left to slide until that promises less than this share.
constexpr double stationary_share = 1e-3;

}  // namespace

bool WorkingSet::is_in_play(int group) const {
  const std::span<const Share> shares = mixture_.shares(group);
  const Interval range = mixture_.range(shares[0].segment);
  return shares.size() > 1 || (shares[0].position > range.lower && shares[0].position < range.upper);
}

void WorkingSet::choose(double least_gain) {
  groups_.clear();
  members_.clear();
  newcomers_.clear();
  const std::span<const Pricing::Offer> offers = pricing_.offers();
  auto offer = offers.begin();
  for (const int group : mixture_.movable_groups()) {
    const Pricing::Offer* own = offer != offers.end() && offer->group == group ? &*offer : nullptr;
    if (own != nullptr) ++offer;
    if (own != nullptr && own->gain <= least_gain) own = nullptr;
    if (is_in_play(group)) {
      add_group(group, own);
    } else if (own != nullptr) {
      newcomers_.push_back(*own);
    }
  }
  const std::size_t count = std::min(newcomers_.size(), least_newcomers + members_.size() / members_a_newcomer);
  const auto is_better = [](const Pricing::Offer& a, const Pricing::Offer& b) {
    return a.gain != b.gain ? a.gain > b.gain : a.group < b.group;
  };
  std::ranges::partial_sort(newcomers_, newcomers_.begin() + static_cast<std::ptrdiff_t>(count), is_better);
  for (const Pricing::Offer& newcomer : std::span(newcomers_).first(count)) add_group(newcomer.group, &newcomer);
}

void WorkingSet::add_group(int group, const Pricing::Offer* offer) {
  const std::size_t first = members_.size();
  const std::span<const Share> shares = mixture_.shares(group);
  for (const Share& share : shares) {
    members_.push_back(best_way_on(share, shares.size() == 1));
    if (share.weight > members_[first].share.weight) std::swap(members_[first], members_.back());
  }
  if (offer != nullptr && is_news(*offer, std::span(members_).subspan(first))) members_.push_back({offer->share});
  groups_.push_back({group, first, members_.size() - first});
}

/// A share at a vertex is put on the segment that falls most steeply from there, if any does.
WorkingSet::Member WorkingSet::best_way_on(const Share& share, bool is_alone) const {
  const OnOffProblem::Segment& own = problem_.segments[share.segment];
  const Interval own_range = mixture_.range(share.segment);
  if (share.position > own_range.lower && share.position < own_range.upper) return {share, true};
  const int vertex = share.position == own.range.lower   ? own.vertices[0]
                     : share.position == own.range.upper ? own.vertices[1]
                                                         : -1;
  Member best{share};
  double steepest = 0;
  const auto consider = [&](int s, double position) {
    const Interval range = mixture_.range(s);
    if (range.is_point() || (position != range.lower && position != range.upper)) return;
    const Parabola& parabola = pricing_.along(s);
    // In a mixture, a straight slide would only repeat a change of weights.
    if (s == share.segment && !is_alone && parabola.curvature == 0) return;
    const double slope = (position == range.lower ? 1 : -1) * parabola.slope_at(position);
    if (slope >= steepest) return;
    steepest = slope;
    best = {{s, position, share.weight}, true};
  };
  if (vertex < 0) consider(share.segment, share.position);
  const OnOffProblem::Group& group = problem_.groups[own.group];
  for (int s = group.first_segment; vertex >= 0 && s < group.first_segment + group.segments; ++s) {
    const OnOffProblem::Segment& segment = problem_.segments[s];
    if (segment.vertices[0] == vertex) consider(s, segment.range.lower);
    if (segment.vertices[1] == vertex) consider(s, segment.range.upper);
  }
  return best;
}

bool WorkingSet::is_news(const Pricing::Offer& offer, std::span<const Member> members) const {
  const double offered = pricing_.along(offer.share.segment).at(offer.share.position);
  const unsigned mode = problem_.segments[offer.share.segment].mode;
  return std::ranges::none_of(members, [&](const Member& member) {
    const int s = member.share.segment;
    const double own = pricing_.along(s).at(member.share.position);
    if (!member.slides) return own <= offered + least_novelty * offer.gain;
    const double reachable = pricing_.least_values()[s];
    if (s == offer.share.segment || reachable <= offered + least_novelty * offer.gain) return true;
    return problem_.segments[s].mode == mode && own - reachable > stationary_share * offer.gain;
  });
}

}  // namespace conifer
