#include "backend/search/branching.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// Scores are perturbed by up to this share, so that the seed decides between equal ones and nothing else.
constexpr double tie_break_size = 1e-4;
/// A branch that moves its variable by less says nothing about the gain a unit.
constexpr double least_distance = 1e-4;
/// Smaller gains are the relaxation's error, and count as this much, so that a product still ranks the other side.
constexpr double least_relative_gain = 1e-7;
constexpr double least_bound_size = 1e-3;
/// Observations in each direction that make a pseudocost reliable.
constexpr int reliable = 2;
/// The exponent of the inference score. It is small, so that the score decides only between near ties.
constexpr double inference_weight = 0.03;
/// The same for a variable's part in recent conflicts. Each conflict counts so much more than the one before.
constexpr double conflict_weight = 0.3;
constexpr double activity_growth = 1.02;
/// Probes may take this much work, and this share of all, as long as they move bounds.
constexpr double free_probing = 3e4;
constexpr double probing_share = 0.25;
/// Probing stops after this many candidates without a better one.
constexpr int lookahead = 6;

std::vector<Pseudocost> list_of(const std::vector<std::array<BranchHistory, 2>>& histories) {
  std::vector<Pseudocost> list;
  for (int j = 0; j < std::ssize(histories); ++j) {
    for (const int side : {0, 1}) {
      if (const BranchHistory& own = histories[j][side]; own.count > 0 || own.branchings > 0)
        list.push_back({j, side == 1, own});
    }
  }
  return list;
}

}  // namespace

void BranchHistory::add(const BranchHistory& other, int sign) {
  gains += sign * other.gains;
  count += sign * other.count;
  inferences += sign * other.inferences;
  closings += sign * other.closings;
  branchings += sign * other.branchings;
}

Branching::Branching(int columns, const Settings& settings, Budget& budget)
    : pieces_(settings.pieces),
      budget_(budget),
      histories_(columns),
      news_(columns),
      tie_breaks_(columns),
      activities_(columns) {
  std::mt19937_64 random(settings.seed);
  for (double& factor : tie_breaks_) factor = 1 + tie_break_size * std::ldexp(static_cast<double>(random()), -64);
}

double Branching::pseudocost(int column, bool is_up) const {
  const History& own = histories_[column][is_up ? 1 : 0];
  const History& known = own.count > 0 ? own : overall_[is_up ? 1 : 0];
  return known.count > 0 ? known.gains / static_cast<double>(known.count) : 1;
}

void Branching::add(int column, bool is_up, const History& observed) {
  for (auto* sides : {&histories_[column], &news_[column], &overall_}) (*sides)[is_up ? 1 : 0].add(observed);
}

void Branching::record(int column, bool is_up, double distance, double gain) {
  if (std::isfinite(gain) && distance >= least_distance)
    add(column, is_up, {.gains = std::max(0.0, gain) / distance, .count = 1});
}

void Branching::record_inferences(int column, bool is_up, std::size_t changes, bool closed) {
  add(column, is_up, {.inferences = static_cast<double>(changes), .closings = closed ? 1.0 : 0.0, .branchings = 1});
}

void Branching::record_conflict(std::span<const int> columns) {
  for (const int j : columns) activities_[j] += next_activity_;
  total_activity_ += next_activity_ * static_cast<double>(columns.size());
  next_activity_ *= activity_growth;
  if (next_activity_ < tolerance::huge_bound) return;
  for (double& activity : activities_) activity /= next_activity_;
  total_activity_ /= std::exchange(next_activity_, 1);
}

std::vector<Pseudocost> Branching::pseudocosts() const { return list_of(histories_); }

std::vector<Pseudocost> Branching::take_news() {
  std::vector<Pseudocost> list = list_of(news_);
  for (const Pseudocost& own : list) news_[own.column] = {};
  return list;
}

void Branching::adopt(std::span<const Pseudocost> totals) {
  for (const auto& [column, is_up, total] : totals) {
    const int side = is_up ? 1 : 0;
    overall_[side].add(std::exchange(histories_[column][side], total), -1);
    overall_[side].add(total);
  }
}

/// A factor near 1.
double Branching::inference_score(int column) const {
  double product = 1;
  for (const int side : {0, 1}) {
    const History& own = histories_[column][side];
    const History& all = overall_[side];
    // Each rate starts as the average one, and is measured against that.
    const auto relative = [&](double History::*total) {
      const double average = (all.*total + 0.5) / static_cast<double>(all.branchings + 1);
      return (own.*total + average) / static_cast<double>(own.branchings + 1) / average;
    };
    product *= relative(&History::inferences) * relative(&History::closings);
  }
  const double activity =
      total_activity_ > 0 ? activities_[column] * static_cast<double>(activities_.size()) / total_activity_ : 0;
  return pieces_.has(Piece::inference) ? std::pow(product, inference_weight) * std::pow(1 + activity, conflict_weight)
                                       : 1;
}

Split Branching::choose(const std::vector<Entry>& fractional, const Domain& domain, Relaxation& relaxation,
                        double cutoff) {
  const double bound = relaxation.bound();
  const double least_gain = least_relative_gain * std::max(least_bound_size, std::abs(bound));
  const auto score = [&](int column, double down, double up) {
    return std::max(down, least_gain) * std::max(up, least_gain) * inference_score(column) * tie_breaks_[column];
  };
  std::vector<std::pair<double, Entry>> ranked;
  for (const Entry& candidate : fractional) {
    const double part = candidate.value - std::floor(candidate.value);
    ranked.emplace_back(score(candidate.index, part * pseudocost(candidate.index, false),
                              (1 - part) * pseudocost(candidate.index, true)),
                        candidate);
  }
  std::sort(ranked.begin(), ranked.end(), [](const auto& a, const auto& b) { return a.first > b.first; });

  Split best;
  double best_score = -1;
  int since_best = 0;
  for (auto [value, candidate] : ranked) {
    const int column = candidate.index;
    Split split{column, candidate.value, std::floor(candidate.value)};
    const bool affordable =
        pieces_.has(Piece::strong_branching) &&
        probing_work_ < std::min(1.0, 0.05 + 2 * yield_) * (probing_share * budget_.work() + free_probing);
    if (std::min(histories_[column][0].count, histories_[column][1].count) < reliable && affordable) {
      const Budget::Charge charge(budget_, Piece::strong_branching);
      const double before = budget_.work();
      split.bounds = {relaxation.probe(column, domain.lower()[column], split.down, cutoff),
                      relaxation.probe(column, split.down + 1, domain.upper()[column], cutoff)};
      probing_work_ += budget_.work() - before;
      yield_ += 0.15 * ((std::max(split.bounds[0], split.bounds[1]) > bound + least_gain ? 1 : 0) - yield_);
      record(column, false, split.value - split.down, split.bounds[0] - bound);
      record(column, true, split.down + 1 - split.value, split.bounds[1] - bound);
      if (std::max(split.bounds[0], split.bounds[1]) >= cutoff) return split;
      if (split.bounds[0] + split.bounds[1] > -infinity)
        value = score(column, split.bounds[0] - bound, split.bounds[1] - bound);
    }
    if (value > best_score) {
      best = split;
      best_score = value;
      since_best = 0;
    } else if (++since_best >= lookahead) {
      break;
    }
  }
  return best;
}

}  // namespace conifer
