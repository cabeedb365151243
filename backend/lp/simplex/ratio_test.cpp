#include "backend/lp/simplex/ratio_test.hpp"

#include <algorithm>

namespace conifer::simplex {
namespace {

/// A smaller entry of the tableau may be rounding error, and blocks no step.
constexpr double least_entry = 1e-9;
/// A shorter step is preferred if the pivot of the longer is below this share of 1 and of the best before it.
constexpr double stable_share = 0.05;

}  // namespace

/// No step passes a breakpoint that would by itself use up the rate, so those beyond the first such are left out.
void DualRatioTest::collect(const Tableau& tableau, double excess, double tolerance) {
  const SparseVector& row = tableau.scratch().row;
  const double sign = excess > 0 ? 1 : -1;
  // About half of the entries have the sign that blocks, so they are picked out without a branch.
  blocking_.resize(row.count + 1);
  int count = 0;
  for (const int j : row.nonzeros()) {
    const Rest rest = tableau.rest(j);
    blocking_[count] = j;
    count +=
        static_cast<int>(sign * static_cast<double>(rest) * row.values[j] > 0) | static_cast<int>(rest == Rest::free);
  }
  breakpoints_.clear();
  double longest = infinity;
  for (const int j : std::span(blocking_).first(count)) {
    const double pivot = std::abs(row.values[j]);
    if (!(pivot > least_entry)) continue;
    const double slack = std::max(0.0, std::copysign(1, sign * row.values[j]) * tableau.reduced_cost(j));
    if (slack > longest * pivot) continue;
    const double loss = pivot * (tableau.bounds(j).upper - tableau.bounds(j).lower);
    if (loss >= std::abs(excess)) longest = std::min(longest, (slack + tolerance) / pivot);
    breakpoints_.push_back({j, pivot, slack / pivot, loss});
  }
  std::erase_if(breakpoints_, [&](const Breakpoint& own) { return own.step > longest; });
}

int DualRatioTest::run(const Tableau& tableau, double excess, double tolerance) {
  collect(tableau, excess, tolerance);
  // Few breakpoints are passed as a rule, so they come from a heap, which leaves them at the back in reverse order.
  const auto is_later = [](const Breakpoint& a, const Breakpoint& b) { return a.step > b.step; };
  std::ranges::make_heap(breakpoints_, is_later);
  const std::size_t count = breakpoints_.size();
  const auto in_order = [&](std::size_t k) -> const Breakpoint& { return breakpoints_[count - 1 - k]; };
  bunches_.clear();
  double rate = std::abs(excess);
  const double enough = tableau.tolerance_at(0);
  double largest_pivot = 0;
  for (std::size_t taken = 0; taken < count && rate > enough;) {
    auto& [first, best] = bunches_.emplace_back(taken, taken);
    for (double end = infinity; taken < count && breakpoints_[0].step <= end; ++taken) {
      std::pop_heap(breakpoints_.begin(), breakpoints_.end() - static_cast<std::ptrdiff_t>(taken), is_later);
      const Breakpoint& next = in_order(taken);
      end = std::min(end, next.step + tolerance / next.pivot);
      rate -= next.loss;
      if (next.pivot > in_order(best).pivot) best = taken;
    }
    largest_pivot = std::max(largest_pivot, in_order(best).pivot);
  }
  flips_.clear();
  if (rate > enough || bunches_.empty()) return -1;
  while (in_order(bunches_.back().second).pivot < stable_share * std::min(1.0, largest_pivot)) bunches_.pop_back();
  for (std::size_t k = 0; k < bunches_.back().first; ++k) flips_.push_back(in_order(k).variable);
  return in_order(bunches_.back().second).variable;
}

PrimalStep primal_ratio_test(const Tableau& tableau, int entering, double direction) {
  const SparseVector& column = tableau.scratch().column;
  const auto room_of = [&](int row, double rise) {
    const int j = tableau.basic(row);
    return std::max(0.0,
                    rise > 0 ? tableau.bounds(j).upper - tableau.value(j) : tableau.value(j) - tableau.bounds(j).lower);
  };
  // Only a part of the tolerance is used, since the violations of several steps add up.
  const double tolerance = tableau.tolerance_at(0) / 10;
  double longest = infinity;
  for (const int i : column.nonzeros()) {
    const double rise = -direction * column.values[i];
    if (std::abs(rise) > least_entry) longest = std::min(longest, (room_of(i, rise) + tolerance) / std::abs(rise));
  }
  PrimalStep step{.length = tableau.bounds(entering).upper - tableau.bounds(entering).lower};
  if (step.length <= longest) return step;
  double largest_pivot = least_entry;
  for (const int i : column.nonzeros()) {
    const double rise = -direction * column.values[i];
    if (std::abs(rise) <= largest_pivot || room_of(i, rise) > longest * std::abs(rise)) continue;
    largest_pivot = std::abs(rise);
    step = {i, room_of(i, rise) / std::abs(rise), rise > 0};
  }
  return step;
}

}  // namespace conifer::simplex
