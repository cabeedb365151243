#include "backend/relaxation/on_off/terms/count_limit.hpp"

#include <algorithm>
#include <cmath>

#include "dcp/conic/violation.hpp"

namespace conifer {

CountLimit::CountLimit(const OnOffProblem& problem, const Mixture& root)
    : problem_(problem), counts_(problem.groups.size()) {
  std::vector<bool> is_binary(problem.slots.size());
  for (const OnOffProblem::Group& group : problem.groups)
    std::fill_n(is_binary.begin() + group.first_slot, group.binaries, true);
  std::vector<bool> has_term(problem.sides.size());
  for (const OnOffProblem::Term& term : problem.terms) {
    if (term.row >= 0) has_term[term.row] = true;
  }
  std::vector<int> rows;
  for (int i = 0; i < problem.rows.size(); ++i) {
    if (!has_term[i] && std::ranges::all_of(problem.rows[i], [&](Entry e) { return is_binary[e.index]; }))
      rows.push_back(i);
  }
  // Each try is a pass over all groups, and a row rules out fewer groups than it has entries.
  constexpr std::size_t most_tries = 16;
  std::ranges::stable_sort(rows, std::greater(), [&](int i) { return problem.rows[i].size(); });
  rows.resize(std::min(rows.size(), most_tries));
  std::ptrdiff_t most_excluded = 0;
  Entry best{-1, 0};
  for (const int i : rows) {
    for (const double sign : {1, -1}) {
      if (std::isinf((sign * problem.sides[i]).upper)) continue;
      use_row(i, sign);
      fit_to_bounds(root);
      const std::ptrdiff_t excluded = std::ranges::count(counts_, 1) - most_;
      if (excluded <= most_excluded) continue;
      most_excluded = excluded;
      best = {i, sign};
    }
  }
  loads_.clear();
  if (best.index >= 0) use_row(best.index, best.value);
  fit_to_bounds(root);
}

void CountLimit::use_row(int row, double sign) {
  std::vector<double> coefficients(problem_.slots.size());
  for (const auto [slot, value] : problem_.rows[row]) coefficients[slot] = sign * value;
  capacity_ = (sign * problem_.sides[row]).upper;
  loads_.clear();
  for (const OnOffProblem::Segment& segment : problem_.segments) {
    const OnOffProblem::Group& group = problem_.groups[segment.group];
    double& load = loads_.emplace_back(0);
    for (int k = 0; k < group.binaries; ++k) load += coefficients[group.first_slot + k] * (segment.mode >> k & 1U);
  }
}

/// Each group takes at least its least load. One that is in use takes some more, and the least of those differences
/// fits only so often into what is left.
void CountLimit::fit_to_bounds(const Mixture& mixture) {
  std::ranges::fill(counts_, 0);
  if (loads_.empty()) return;
  double room = capacity_ + feasibility_tolerance * std::max(1.0, std::abs(capacity_));
  double lightest = infinity;
  for (int g = 0; g < problem_.group_count(); ++g) {
    const OnOffProblem::Group& group = problem_.groups[g];
    double least = infinity;
    double least_in_use = infinity;
    for (int s = group.first_segment; s < group.first_segment + group.segments; ++s) {
      if (!mixture.allows(s)) continue;
      const OnOffProblem::Segment& segment = problem_.segments[s];
      least = std::min(least, loads_[s]);
      if (segment.lead_at(mixture.range(s).lower) != 0 || segment.lead_at(mixture.range(s).upper) != 0)
        least_in_use = std::min(least_in_use, loads_[s]);
    }
    room -= least;
    if (least_in_use == least || std::isinf(least_in_use)) continue;
    counts_[g] = 1;
    lightest = std::min(lightest, least_in_use - least);
  }
  most_ = static_cast<int>(std::clamp<double>(std::floor(room / lightest), 1, problem_.group_count()));
}

}  // namespace conifer
