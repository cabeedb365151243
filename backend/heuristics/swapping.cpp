#include <algorithm>

#include "backend/heuristics/heuristic_context.hpp"

namespace conifer {
namespace {

/// Any candidate that the relaxation uses noticeably may take the free place.
constexpr double least_weight = 1e-3;

/// Turns one binary of the incumbent off and keeps the others on. The relaxation then either proves that no swap for
/// it helps, or weighs the candidates, and the heaviest is tried.
class Swapping final : public Heuristic {
 public:
  [[nodiscard]] bool applies(const Incumbent& incumbent) const override {
    return !incumbent.point().empty() && incumbent.value() < exhausted_at_;
  }
  [[nodiscard]] bool is_global() const override { return true; }

  void run(HeuristicContext& context) override {
    while (context.may_go_on() && applies(context.incumbent())) {
      std::vector<int> on;
      for (const int j : context.integers()) {
        if (context.incumbent().point()[j] == 1 && context.problem().is_binary(j)) on.push_back(j);
      }
      if (failures_ >= on.size()) {
        exhausted_at_ = context.incumbent().value();
        failures_ = 0;
      } else {
        failures_ = swap_out(context, on, on[turn_++ % on.size()]) ? 0 : failures_ + 1;
      }
    }
  }

 private:
  static bool swap_out(HeuristicContext& context, const std::vector<int>& on, int leaving) {
    context.start_over();
    if (!context.fix(leaving, 0)) return false;
    for (const int j : on) context.fix(j, 1);
    return context.solve() &&
           round_by_weight(context, std::vector<double>(context.point().begin(), context.point().end()), least_weight);
  }

  double exhausted_at_ = infinity;  ///< The value of an incumbent that no swap improves.
  std::size_t turn_ = 0;
  std::size_t failures_ = 0;
};

}  // namespace

std::unique_ptr<Heuristic> make_swapping() { return std::make_unique<Swapping>(); }

}  // namespace conifer
