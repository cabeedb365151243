#pragma once

#include <array>
#include <vector>

#include "backend/domain/domain.hpp"

namespace conifer {

/// The work that one pass of probing may take: enough for all of a small problem, and then in proportion to its size.
inline double probing_allowance(const ConicProblem& problem) {
  constexpr double for_any_problem = 2e4;
  constexpr double for_each_nonzero = 0.3;
  return for_any_problem + for_each_nonzero * static_cast<double>(problem.rows.nonzeros());
}

/// Fixes binaries both ways, one at a time, and propagates. The domain is as it was after each.
class Prober {
 public:
  /// Where a variable lies when the binary is 0, and when it is 1.
  struct Effect {
    int column;
    std::array<Interval, 2> ranges;
  };

  /// The domain must have been propagated.
  explicit Prober(Domain& domain) : domain_(domain), slots_(domain.lower().size(), -1) {}

  /// Returns whether each value is possible. `visit` sees the domain at each that is.
  template <typename Visit>
  std::array<bool, 2> probe(int binary, const Visit& visit) {
    for (const Effect& effect : effects_) slots_[effect.column] = -1;
    effects_.clear();
    std::array<bool, 2> possible{};
    const std::size_t mark = domain_.mark();
    for (const int value : {0, 1}) {
      domain_.apply(making_true(literal_of(binary, value == 1)));
      if ((possible[value] = domain_.propagate())) visit(value == 1);
      note(binary, value, mark);
    }
    return possible;
  }
  std::array<bool, 2> probe(int binary) {
    return probe(binary, [](bool /*value*/) {});
  }

  /// Of the last probe, on the other variables. They mean something only if both values were possible.
  [[nodiscard]] std::span<const Effect> effects() const { return effects_; }

 private:
  /// Records what changed since a mark, and undoes it.
  void note(int binary, int value, std::size_t mark) {
    std::vector<std::pair<int, Interval>> found;
    for (const int j : domain_.changed_since(mark))
      found.emplace_back(j, Interval{domain_.lower()[j], domain_.upper()[j]});
    domain_.undo(mark);
    for (const auto& [j, range] : found) {
      if (j == binary) continue;
      if (const Interval whole{domain_.lower()[j], domain_.upper()[j]}; slots_[j] < 0) {
        slots_[j] = static_cast<int>(effects_.size());
        effects_.push_back({j, {whole, whole}});
      }
      effects_[slots_[j]].ranges[value] = range;
    }
  }

  Domain& domain_;
  std::vector<Effect> effects_;
  std::vector<int> slots_;
};

}  // namespace conifer
