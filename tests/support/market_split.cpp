#include "tests/support/market_split.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "tests/support/harness.hpp"

namespace conifer::test {

MarketSplit::MarketSplit(int seed, int items, bool is_conic) : is_conic_(is_conic), misses_(markets) {
  Random random(seed);
  for (int j = 0; j < items; ++j) {
    costs_.push_back(random.real(0, 1));
    for (Affine& miss : misses_) {
      miss.terms.push_back({j, static_cast<double>(random.integer(1, 999))});
      miss.constant -= miss.terms.back().value / 2;
    }
  }
}

std::string MarketSplit::model() const {
  std::string text =
      fmt::format("var z{{0..{}}} binary;\nminimize distance: {}(", costs_.size() - 1, is_conic_ ? "norm2" : "norm1");
  for (const Affine& miss : misses_) {
    text += fmt::format("{}\n  {}", &miss == misses_.data() ? "" : ",", miss.constant);
    for (const auto [j, weight] : miss.terms) text += fmt::format(" + {}*z[{}]", weight, j);
  }
  text += ")\n ";
  for (std::size_t j = 0; j < costs_.size(); ++j) text += fmt::format(" + {}*z[{}]", costs_[j], j);
  return text + ";\n";
}

ConicProblem MarketSplit::problem() const {
  ConicProblem problem;
  for (const double cost : costs_) problem.cost[problem.add_variable(0, 1, true)] = cost;
  const auto bound_norm = [&](std::vector<Affine> members) {
    const int head = problem.add_variable(0);
    problem.cost[head] = 1;
    members.insert(members.begin(), Affine{{{head, 1}}, 0});
    problem.add_cone(ConeKind::second_order, std::move(members));
  };
  if (is_conic_) {
    bound_norm(misses_);
  } else {
    for (const Affine& miss : misses_) bound_norm({miss});
  }
  return problem;
}

/// In Gray's order, where each choice differs from the last in one item.
double MarketSplit::optimum() const {
  std::vector<double> misses;
  for (const Affine& miss : misses_) misses.push_back(miss.constant);
  double cost = 0;
  double best = infinity;
  for (unsigned step = 1;; ++step) {
    double distance = 0;
    for (const double miss : misses) distance = is_conic_ ? std::hypot(distance, miss) : distance + std::abs(miss);
    best = std::min(best, cost + distance);
    const int item = std::countr_zero(step);
    if (item == std::ssize(costs_)) return best;
    const double sign = ((step ^ step >> 1U) >> item & 1U) != 0 ? 1 : -1;
    cost += sign * costs_[item];
    for (int i = 0; i < markets; ++i) misses[i] += sign * misses_[i].terms[item].value;
  }
}

}  // namespace conifer::test
