#include "backend/relaxation/on_off/groups/mixture.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

Share home_of(const OnOffProblem& problem, const OnOffProblem::Group& group) {
  Share best;
  std::tuple least(infinity, 0);
  for (int s = group.first_segment; s < group.first_segment + group.segments; ++s) {
    const OnOffProblem::Segment& segment = problem.segments[s];
    const double position = std::clamp(0.0, segment.range.lower, segment.range.upper);
    const std::tuple rank(std::abs(segment.lead_at(position)), std::popcount(segment.mode));
    if (rank >= least) continue;
    least = rank;
    best = {s, position};
  }
  return best;
}

}  // namespace

Mixture::Mixture(const OnOffProblem& problem, Point lower, Point upper)
    : problem_(problem),
      lower_(lower.begin(), lower.end()),
      upper_(upper.begin(), upper.end()),
      groups_of_(lower.size()),
      ranges_(problem.segments.size()),
      freedom_(problem.groups.size()),
      shares_(problem.groups.size()),
      values_(problem.slots.size()),
      moments_(problem.groups.size()),
      activities_(problem.sides.size()) {
  for (int g = 0; g < problem.group_count(); ++g) {
    const OnOffProblem::Group& group = problem.groups[g];
    for (int k = 0; k < group.binaries; ++k) groups_of_[problem.slots[group.first_slot + k].column].push_back(g);
    if (group.integer_column >= 0) groups_of_[group.integer_column].push_back(g);
    homes_.push_back(home_of(problem, group));
    set_shares(g, {&homes_[g], 1});
    changed_groups_.push_back(g);
  }
}

void Mixture::set_bounds(int column, double lower, double upper) {
  if (lower_[column] == lower && upper_[column] == upper) return;
  lower_[column] = lower;
  upper_[column] = upper;
  changed_groups_.insert(changed_groups_.end(), groups_of_[column].begin(), groups_of_[column].end());
}

void Mixture::update_ranges(int g) {
  const OnOffProblem::Group& group = problem_.groups[g];
  unsigned on = 0;
  unsigned off = 0;
  for (int k = 0; k < group.binaries; ++k) {
    const int column = problem_.slots[group.first_slot + k].column;
    if (lower_[column] > 0) on |= 1U << k;
    if (upper_[column] < 1) off |= 1U << k;
  }
  const int integer = group.integer_column;
  const Interval leads = integer >= 0 ? Interval{lower_[integer], upper_[integer]} : Interval{};
  freedom_[g] = 0;
  for (int s = group.first_segment; s < group.first_segment + group.segments; ++s) {
    const OnOffProblem::Segment& segment = problem_.segments[s];
    const Interval own = segment.moves_lead ? segment.range : Interval{segment.fixed_lead, segment.fixed_lead};
    const double distance = std::max(leads.lower - own.upper, own.lower - leads.upper);
    if ((segment.mode & on) != on || (segment.mode & off) != 0 || distance > tolerance::integrality) {
      ranges_[s] = {infinity, -infinity};
      continue;
    }
    ranges_[s] = segment.moves_lead ? Interval{std::clamp(leads.lower, own.lower, own.upper),
                                               std::clamp(leads.upper, own.lower, own.upper)}
                                    : segment.range;
    freedom_[g] += ranges_[s].is_point() ? 1 : 2;
  }
}

void Mixture::move_into_ranges(int g) {
  const auto is_allowed = [&](const Share& share) {
    return share.position >= ranges_[share.segment].lower && share.position <= ranges_[share.segment].upper;
  };
  if (std::ranges::all_of(shares_[g], is_allowed)) return;
  // The rows see the lead above all, so it stays if it can. Between equals, few binaries change.
  const OnOffProblem::Group& group = problem_.groups[g];
  const double lead = moments_[g].lead;
  const unsigned mode = problem_.segments[std::ranges::max(shares_[g], {}, &Share::weight).segment].mode;
  Share best;
  std::tuple least(infinity, 0);
  for (int s = group.first_segment; s < group.first_segment + group.segments; ++s) {
    if (!allows(s)) continue;
    const OnOffProblem::Segment& segment = problem_.segments[s];
    const double position = std::clamp(segment.moves_lead ? lead : 0, ranges_[s].lower, ranges_[s].upper);
    const std::tuple rank(std::abs(segment.lead_at(position) - lead), std::popcount(segment.mode ^ mode));
    if (rank >= least) continue;
    least = rank;
    best = {s, position};
  }
  set_shares(g, {&best, 1});
}

bool Mixture::fit_to_bounds() {
  for (const int g : changed_groups_) update_ranges(g);
  if (std::ranges::count(freedom_, 0) > 0) return false;
  for (const int g : changed_groups_) move_into_ranges(g);
  changed_groups_.clear();
  movable_.clear();
  for (int g = 0; g < problem_.group_count(); ++g) {
    if (freedom_[g] > 1) movable_.push_back(g);
  }
  sum_afresh();
  return true;
}

/// The sums follow each change of a group, and this keeps their rounding errors from piling up.
void Mixture::sum_afresh() {
  std::ranges::fill(activities_, 0);
  cost_ = problem_.offset;
  for (int slot = 0; slot < std::ssize(values_); ++slot) {
    if (values_[slot] == 0) continue;
    cost_ += problem_.slots[slot].cost * values_[slot];
    for (const auto [row, value] : problem_.columns[slot]) activities_[row] += value * values_[slot];
  }
}

void Mixture::set_shares(int g, std::span<const Share> shares) {
  shares_[g].assign(shares.begin(), shares.end());
  Moments& moments = moments_[g] = {};
  for (const auto& [segment, position, weight] : shares) {
    const double lead = problem_.segments[segment].lead_at(position);
    moments.lead += weight * lead;
    moments.square += weight * lead * lead;
    moments.magnitude += weight * std::abs(lead);
  }
  const OnOffProblem::Group& group = problem_.groups[g];
  for (int k = 0; k < group.slots; ++k) {
    double mean = 0;
    for (const auto& [segment, position, weight] : shares) {
      const auto [origin, direction] = problem_.coordinates[problem_.segments[segment].first_coordinate + k];
      mean += weight * (origin + direction * position);
    }
    const int slot = group.first_slot + k;
    const double change = mean - values_[slot];
    if (change == 0) continue;
    values_[slot] = mean;
    cost_ += problem_.slots[slot].cost * change;
    for (const auto [row, value] : problem_.columns[slot]) activities_[row] += value * change;
  }
}

bool Mixture::is_at_home(int g) const {
  return shares_[g].size() == 1 && shares_[g][0].segment == homes_[g].segment &&
         shares_[g][0].position == homes_[g].position;
}

std::vector<Share> Mixture::save() const {
  std::vector<Share> saved;
  for (int g = 0; g < problem_.group_count(); ++g) {
    if (!is_at_home(g)) saved.insert(saved.end(), shares_[g].begin(), shares_[g].end());
  }
  return saved;
}

void Mixture::restore(std::span<const Share> saved) {
  for (int g = 0; g < problem_.group_count(); ++g) {
    std::size_t count = 0;
    while (count < saved.size() && problem_.segments[saved[count].segment].group == g) ++count;
    if (count == 0 && is_at_home(g)) continue;
    set_shares(g, count > 0 ? saved.first(count) : std::span<const Share>(&homes_[g], 1));
    changed_groups_.push_back(g);
    saved = saved.subspan(count);
  }
}

}  // namespace conifer
