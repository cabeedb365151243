#include "backend/domain/implications.hpp"

#include <algorithm>
#include <cmath>

#include "backend/domain/prober.hpp"
#include "backend/domain/ranges.hpp"

namespace conifer {
namespace {

constexpr std::size_t most_bounds_per_side = 12;
constexpr std::size_t most_cliques = 100000;
/// A bound by a binary with larger numbers would cost a cut its digits, and one with a smaller slope is a constant.
constexpr double largest_variable_bound = 1e7;
constexpr double least_variable_bound_slope = 1e-6;
/// Two literals exclude each other only if they overfill their row by this share of its heaviest, and at least by this.
constexpr double least_clique_overflow = 1e-5;
/// The domain finds a probed pair from one end already. More pairs than this for each literal would slow it more than
/// the other end helps.
constexpr std::size_t most_taught_pairs_per_literal = 10;

bool is_open_binary(const ConicProblem& problem, const Domain& domain, int column) {
  return problem.is_binary(column) && !domain.is_fixed(column);
}

}  // namespace

Implications::Implications(const ConicProblem& problem, Domain& domain, bool probes, Budget& budget)
    : memberships_(2 * problem.cost.size()), bounds_(problem.cost.size()) {
  for (int i = 0; i < problem.rows.size(); ++i) {
    if (problem.row_upper[i] < infinity) read_side(problem, domain, problem.rows[i], 1, problem.row_upper[i]);
    if (problem.row_lower[i] > -infinity) read_side(problem, domain, problem.rows[i], -1, -problem.row_lower[i]);
  }
  first_probed_ = cliques_.size();
  if (probes) probe(problem, domain, budget);
}

void Implications::add_clique(std::vector<Literal> literals) {
  for (const Literal literal : literals) memberships_[literal].push_back(static_cast<int>(cliques_.size()));
  cliques_.push_back(std::move(literals));
}

void Implications::add_bound(int column, bool is_upper, const VariableBound& bound) {
  std::vector<VariableBound>& known = bounds_[column][is_upper ? 1 : 0];
  const auto twin = std::ranges::find(known, bound.binary, &VariableBound::binary);
  if (!(std::abs(bound.at_zero) + std::abs(bound.slope) < largest_variable_bound) ||
      std::abs(bound.slope) < least_variable_bound_slope)
    return;
  if (twin != known.end()) {
    *twin = bound;
  } else if (known.size() < most_bounds_per_side) {
    known.push_back(bound);
  }
}

/// Reads  sign * row <= side. With two terms, a x + c z <= b bounds x by b / a - (c / a) z. With more binaries it is a
/// knapsack, whose room is the side less the least activity. Its heaviest literals form a clique as long as the last
/// two do not fit together.
void Implications::read_side(const ConicProblem& problem, const Domain& domain, Entries row, double sign, double side) {
  std::vector<std::pair<double, Literal>> heavy;
  for (const auto [j, value] : row) {
    if (is_open_binary(problem, domain, j)) heavy.emplace_back(-std::abs(value), literal_of(j, sign * value > 0));
  }
  if (row.size() == 2 && heavy.size() == 1) {
    const bool binary_first = column_of(heavy[0].second) == row[0].index;
    const Entry& z = row[binary_first ? 0 : 1];
    const Entry& x = row[binary_first ? 1 : 0];
    add_bound(x.index, sign * x.value > 0, {z.index, sign * side / x.value, -z.value / x.value});
  }
  if (heavy.size() < 2) return;
  const double room = side - (sign * Activity(row, domain.lower(), domain.upper()).range()).lower;
  std::sort(heavy.begin(), heavy.end());
  std::vector<Literal> clique{heavy[0].second};
  const double too_much = room + least_clique_overflow * std::max(1.0, -heavy[0].first);
  for (std::size_t k = 1; k < heavy.size() && -heavy[k - 1].first - heavy[k].first > too_much; ++k)
    clique.push_back(heavy[k].second);
  if (clique.size() > 1) add_clique(std::move(clique));
}

/// Sets each binary both ways. The ranges that this leaves another variable give bounds by that binary, and a binary
/// that it fixes gives a pair of literals, unless a known clique has both.
void Implications::probe(const ConicProblem& problem, Domain& domain, Budget& budget) {
  const double deadline = budget.work() + probing_allowance(problem);
  Prober prober(domain);
  std::vector<Literal> neighbour_of(memberships_.size(), -1);

  for (int z = 0; z < problem.variable_count() && budget.work() < deadline && cliques_.size() < most_cliques; ++z) {
    if (!is_open_binary(problem, domain, z)) continue;
    const std::array<bool, 2> possible = prober.probe(z);
    if (!possible[0] || !possible[1]) continue;
    for (const auto& [j, ranges] : prober.effects()) {
      if (problem.is_binary(j)) continue;
      add_bound(j, false, {z, ranges[0].lower, ranges[1].lower - ranges[0].lower});
      add_bound(j, true, {z, ranges[0].upper, ranges[1].upper - ranges[0].upper});
    }
    for (const int value : {0, 1}) {
      const Literal own = literal_of(z, value == 1);
      for (const int index : memberships_[own]) {
        for (const Literal other : cliques_[index]) neighbour_of[other] = own;
      }
      for (const auto& [j, ranges] : prober.effects()) {
        const Literal other = literal_of(j, ranges[value].lower == 0);
        if (!problem.is_binary(j) || !ranges[value].is_point() || neighbour_of[other] == own) continue;
        add_clique({own, other});
      }
    }
  }
}

void Implications::teach(Domain& domain) const {
  if (cliques_.size() - first_probed_ > most_taught_pairs_per_literal * memberships_.size()) return;
  for (const std::vector<Literal>& pair : std::span(cliques_).subspan(first_probed_)) domain.exclude(pair[0], pair[1]);
}

}  // namespace conifer
