#include "backend/relaxation/on_off/newton_step.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/relaxation/on_off/terms/kernels.hpp"

namespace conifer {
namespace {

/// Each unknown curves by at least this share of the objective over the size of the point, so that a direction in
/// which all is linear has a far minimum and ends at a limit.
constexpr double least_curvature = 1e-8;
/// In a mixture, a member slides by at most this share of the distance between the members.
constexpr double longest_slide = 0.5;
/// A smaller weight is what rounding has left of 0.
constexpr double least_weight_of_share = 1e-12;

Moments moments_at(double lead) { return {lead, lead * lead, std::abs(lead)}; }

}  // namespace

NewtonStep::NewtonStep(const OnOffProblem& problem, Mixture& mixture, Lagrangian& lagrangian, Budget& budget)
    : problem_(problem), mixture_(mixture), lagrangian_(lagrangian), budget_(budget), normals_(problem.sides.size()) {}

bool NewtonStep::find(const WorkingSet& set, Point multipliers, double caution) {
  for (const int row : touched_rows_) normals_[row].clear();
  touched_rows_.clear();
  moves_.clear();
  slide_curvatures_.clear();
  squared_lengths_.clear();
  gradient_.clear();
  path_.clear_limits();
  numbers_.assign(set.members().size(), {});
  for (const WorkingSet::Group& group : set.groups()) {
    const std::span<const WorkingSet::Member> members = set.members().subspan(group.first, group.count);
    add_unknowns(group, members);
    add_limits(members, std::span(numbers_).subspan(group.first, group.count));
  }
  hessian_.assign(size() * size(), 0);
  add_terms(multipliers, caution);
  add_rows();
  const double reach = std::max(1.0, largest_magnitude(mixture_.values()));
  const double curvature = least_curvature * lagrangian_.objective_size() / (reach * reach);
  for (std::size_t a = 0; a < size(); ++a) hessian_[a * size() + a] += curvature * squared_lengths_[a];
  bool is_found = path_.solve(hessian_, gradient_, true);
  // A leap to an apex may go uphill.
  if (is_found && kernel::inner(gradient_, path_.step()) > 0) is_found = path_.solve(hessian_, gradient_, false);
  // The factorisation is cubic in the unknowns, and the assembly and each turn are quadratic.
  const auto n = static_cast<double>(size());
  budget_.spend(2 + n / 5 + n * n * (n / 30 + 2 + 1.5 * static_cast<double>(path_.turns())) / 2000);
  if (!is_found) return false;
  descent_ = kernel::inner(gradient_, path_.step());
  predicted_.assign(lagrangian_.estimates().begin(), lagrangian_.estimates().end());
  for (const int row : touched_rows_) predicted_[row] = lagrangian_.estimate(row, dot(normals_[row], path_.step()));
  return true;
}

void NewtonStep::add_unknowns(const WorkingSet::Group& group, std::span<const WorkingSet::Member> members) {
  const Share& first = members[0].share;
  const OnOffProblem::Segment& first_segment = problem_.segments[first.segment];
  const std::span<const OnOffProblem::Coordinate> from = problem_.coordinates_of(first_segment);
  scratch_.resize(from.size());
  for (std::size_t m = 0; m < members.size(); ++m) {
    const auto& [share, slides] = members[m];
    const OnOffProblem::Segment& segment = problem_.segments[share.segment];
    const std::span<const OnOffProblem::Coordinate> to = problem_.coordinates_of(segment);
    Numbers& numbers = numbers_[group.first + m];
    if (m > 0) {
      for (std::size_t k = 0; k < to.size(); ++k)
        scratch_[k] =
            (to[k].origin + to[k].direction * share.position) - (from[k].origin + from[k].direction * first.position);
      const Moments here = moments_at(segment.lead_at(share.position));
      const Moments there = moments_at(first_segment.lead_at(first.position));
      numbers.weight =
          add_unknown(group.group,
                      {here.lead - there.lead, here.square - there.square, here.magnitude - there.magnitude}, scratch_);
    }
    if (!slides) continue;
    for (std::size_t k = 0; k < to.size(); ++k) scratch_[k] = to[k].direction;
    const Moments change = segment.moves_lead ? Moments{1, 2 * share.position, segment.side()} : Moments{};
    numbers.slide = add_unknown(group.group, change, scratch_);
    slide_curvatures_.back() = segment.moves_lead ? 2 / share.weight : 0;
  }
}

int NewtonStep::add_unknown(int group, const Moments& change, Point slot_changes) {
  const int unknown = static_cast<int>(moves_.size());
  moves_.push_back({group, change});
  slide_curvatures_.push_back(0);
  double slope = 0;
  double squared_length = 0;
  for (int k = 0; k < std::ssize(slot_changes); ++k) {
    if (slot_changes[k] == 0) continue;
    const int slot = problem_.groups[group].first_slot + k;
    slope += problem_.slots[slot].cost * slot_changes[k];
    squared_length += slot_changes[k] * slot_changes[k];
    for (const auto [row, value] : problem_.columns[slot]) add_entry(row, unknown, value * slot_changes[k]);
  }
  gradient_.push_back(slope);
  squared_lengths_.push_back(std::max(squared_length, tolerance::rounding));
  return unknown;
}

void NewtonStep::add_entry(int row, int unknown, double value) {
  std::vector<Entry>& normal = normals_[row];
  if (normal.empty()) touched_rows_.push_back(row);
  if (normal.empty() || normal.back().index != unknown) normal.push_back({unknown, 0});
  normal.back().value += value;
}

void NewtonStep::add_limits(std::span<const WorkingSet::Member> members, std::span<Numbers> numbers) {
  Interval leads{infinity, -infinity};
  for (const WorkingSet::Member& member : members) {
    const double lead = problem_.segments[member.share.segment].lead_at(member.share.position);
    leads = hull(leads, {lead, lead});
  }
  for (std::size_t m = 0; m < members.size(); ++m) {
    const Share& share = members[m].share;
    // Writes factor * (the change of this member's weight).
    const auto set_normal = [&](double factor) {
      normal_.clear();
      for (std::size_t other = 1; other < members.size(); ++other) {
        if (m == 0 || other == m) normal_.push_back({numbers[other].weight, m == 0 ? -factor : factor});
      }
    };
    if (!members[m].slides) {
      set_normal(1);
      if (!normal_.empty()) numbers[m].empty = path_.add_limit(normal_, {-share.weight, infinity});
      continue;
    }
    // As a weight vanishes, the curvature of its slide grows without bound. The step does not see that, so in a mixture
    // it is trusted only so far.
    const double spread = leads.upper - leads.lower;
    const bool is_curved = problem_.segments[share.segment].moves_lead && spread > 0;
    const double stride = members.size() == 1 ? infinity
                          : is_curved         ? longest_slide * spread
                                              : 1 + std::abs(share.position);
    const Interval range = mixture_.range(share.segment);
    numbers[m].reach = {std::max(range.lower, share.position - stride), std::min(range.upper, share.position + stride)};
    for (const int end : {0, 1}) {
      const double distance = (end == 0 ? numbers[m].reach.lower : numbers[m].reach.upper) - share.position;
      if (std::isinf(distance)) continue;
      set_normal(-distance);
      normal_.push_back({numbers[m].slide, 1});
      const double room = distance * share.weight;
      numbers[m].ends[end] = path_.add_limit(normal_, end == 0 ? Interval{room, infinity} : Interval{-infinity, room});
    }
    if (members.size() > 1) path_.join_at_apex(numbers[m].ends[0]);
  }
}

void NewtonStep::add_terms(Point multipliers, double caution) {
  for (int k = 0; k < lagrangian_.term_count(); ++k) {
    SmoothTerm& term = lagrangian_.term(k);
    const int row = problem_.terms[k].row;
    const double factor =
        row < 0
            ? problem_.terms[k].cost
            : std::max({multipliers[row], lagrangian_.estimates()[row], caution * lagrangian_.typical_multiplier(row)});
    if (factor > 0) term.add_hessian(factor, moves_, hessian_);
    scratch_.assign(size(), 0);
    Moments slope;
    for (std::size_t a = 0; a < size(); ++a) {
      if (a == 0 || moves_[a].group != moves_[a - 1].group) slope = term.slope(moves_[a].group);
      scratch_[a] = dot(slope, moves_[a].change);
      hessian_[a * size() + a] += factor * slope.square * slide_curvatures_[a];
    }
    if (row < 0) {
      kernel::add_scaled(factor, scratch_, gradient_);
      continue;
    }
    if (normals_[row].empty() && size() > 0) touched_rows_.push_back(row);
    for (const auto [a, value] : normals_[row]) scratch_[a] += value;
    normals_[row].clear();
    for (int a = 0; a < std::ssize(scratch_); ++a) normals_[row].push_back({a, scratch_[a]});
  }
}

/// A row whose penalty has set in is part of the model, and any other is a soft limit.
void NewtonStep::add_rows() {
  constexpr double work_a_product = 4e-4;
  for (const int row : touched_rows_) {
    const Entries normal = normals_[row];
    const double estimate = lagrangian_.estimates()[row];
    const double penalty = lagrangian_.penalty(row);
    if (estimate == 0 && !problem_.sides[row].is_point()) {
      path_.add_limit(normal, lagrangian_.room(row), 1 / penalty);
      continue;
    }
    for (const auto [a, value] : normal) gradient_[a] += estimate * value;
    budget_.spend(work_a_product * static_cast<double>(normal.size() * normal.size()));
    if (3 * normal.size() > size()) {
      scratch_.assign(size(), 0);
      for (const auto [a, value] : normal) scratch_[a] = value;
      kernel::add_outer_product(penalty, scratch_, hessian_);
      continue;
    }
    for (std::size_t p = 0; p < normal.size(); ++p) {
      for (const auto [b, value] : normal.subspan(p))
        hessian_[normal[p].index * size() + b] += penalty * normal[p].value * value;
    }
  }
}

/// Nothing if the member has lost its weight. A limit that was met holds exactly.
std::optional<Share> NewtonStep::moved(const Share& share, const Numbers& numbers, double weight, double length) const {
  const auto is_at = [&](int limit) { return length == 1 && limit >= 0 && path_.has_met(limit); };
  if (weight <= least_weight_of_share || is_at(numbers.empty) || (is_at(numbers.ends[0]) && is_at(numbers.ends[1])))
    return std::nullopt;
  if (numbers.slide < 0) return Share{share.segment, share.position, weight};
  const auto [lower, upper] = numbers.reach;
  const double free = std::clamp(share.position + length * path_.step()[numbers.slide] / weight, lower, upper);
  return Share{share.segment, is_at(numbers.ends[0]) ? lower : is_at(numbers.ends[1]) ? upper : free, weight};
}

void NewtonStep::take(const WorkingSet& set, double length) {
  for (const WorkingSet::Group& group : set.groups()) {
    shares_.clear();
    double given = 0;
    double total = 0;
    for (std::size_t m = group.first + group.count; m-- > group.first;) {
      const Share& share = set.members()[m].share;
      const double change = m == group.first ? -given : length * path_.step()[numbers_[m].weight];
      given += change;
      const std::optional<Share> next = moved(share, numbers_[m], share.weight + change, length);
      if (!next) continue;
      total += next->weight;
      // Two points of one segment are no better than their mean.
      const auto twin = std::ranges::find(shares_, next->segment, &Share::segment);
      if (twin == shares_.end()) {
        shares_.push_back(*next);
      } else {
        twin->weight += next->weight;
        const Interval apart = between(twin->position, next->position);
        twin->position = std::clamp(twin->position + (next->position - twin->position) * next->weight / twin->weight,
                                    apart.lower, apart.upper);
      }
    }
    if (shares_.empty()) shares_.push_back(set.members()[group.first].share);
    for (Share& share : shares_) share.weight = shares_.size() == 1 ? 1 : share.weight / total;
    mixture_.set_shares(group.group, shares_);
  }
}

}  // namespace conifer
