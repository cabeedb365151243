#include <algorithm>
#include <array>
#include <cmath>

#include "backend/heuristics/heuristic_context.hpp"

namespace conifer {
namespace {

/// Rounds a few variables, solves again, and so on down to an integer point. If a step fails, the other side of its
/// first variable is tried. The rules for the next variable take turns (Berthold, "Primal heuristics for mixed integer
/// programs").
class Diving final : public Heuristic {
 public:
  explicit Diving(const ConicProblem& problem) : locks_(problem.variable_count()) {
    for (int i = 0; i < problem.rows.size(); ++i) {
      for (const auto [j, value] : problem.rows[i]) {
        locks_[j][value > 0 ? 1 : 0] += static_cast<int>(problem.row_upper[i] < infinity);
        locks_[j][value > 0 ? 0 : 1] += static_cast<int>(problem.row_lower[i] > -infinity);
      }
    }
  }

  void run(HeuristicContext& context) override {
    rule_ = static_cast<Rule>(runs_++ % (context.incumbent().point().empty() ? 3 : 4));
    for (bool solved = context.solve(); solved && context.may_go_on(); solved = step(context)) {
      if (!context.fractional().empty()) continue;
      context.finish(std::vector<double>(context.point().begin(), context.point().end()));
      return;
    }
  }

 private:
  enum class Rule { heaviest, fewest_locks, nearest, guided };

  /// How to round a variable, and how reluctantly.
  [[nodiscard]] std::pair<double, BoundChange> judge(const HeuristicContext& context, Entry variable) const {
    const auto [j, value] = variable;
    const double part = value - std::floor(value);
    const bool up = rule_ == Rule::heaviest ? true
                    : rule_ == Rule::guided ? context.incumbent().point()[j] > value
                    : rule_ == Rule::fewest_locks && locks_[j][0] != locks_[j][1] ? locks_[j][1] < locks_[j][0]
                                                                                  : part >= 0.5;
    const double distance = up ? 1 - part : part;
    return {rule_ == Rule::fewest_locks ? locks_[j][up ? 1 : 0] + distance : distance,
            {j, !up, std::floor(value) + (up ? 1 : 0)}};
  }

  bool step(HeuristicContext& context) const {
    std::vector<std::pair<double, BoundChange>> choices;
    for (const Entry& variable : context.fractional()) choices.push_back(judge(context, variable));
    std::ranges::stable_sort(choices, {}, &std::pair<double, BoundChange>::first);
    const std::size_t mark = context.domain().mark();
    const BoundChange first = choices[0].second;
    if (context.narrow(first)) {
      for (std::size_t k = 1; k < choices.size() / 12; ++k) context.narrow(choices[k].second);
      if (context.solve()) return true;
    }
    context.back_to(mark);
    return context.narrow({first.column, !first.is_upper, first.value + (first.is_upper ? 1 : -1)}) && context.solve();
  }

  std::vector<std::array<int, 2>> locks_;  ///< The rows that rounding down, and up, can break.
  int runs_ = 0;
  Rule rule_ = Rule::heaviest;
};

}  // namespace

std::unique_ptr<Heuristic> make_diving(const ConicProblem& problem) { return std::make_unique<Diving>(problem); }

}  // namespace conifer
