#include <algorithm>

#include "backend/heuristics/scout.hpp"

namespace conifer {
namespace {

/// Turns one binary of the incumbent off and keeps the others on. The relaxation then either proves that no swap for
/// it helps, or weighs the candidates, and the heaviest is tried.
class Swapping final : public Heuristic {
 public:
  [[nodiscard]] bool applies(const Incumbent& incumbent) const override {
    return !incumbent.point().empty() && incumbent.value() < exhausted_at_;
  }
  [[nodiscard]] bool is_global() const override { return true; }

  void run(Scout& scout) override {
    while (scout.may_go_on() && applies(scout.incumbent())) {
      std::vector<int> on;
      for (const int j : scout.integers()) {
        if (scout.incumbent().point()[j] == 1 && scout.problem().is_binary(j)) on.push_back(j);
      }
      if (failures_ >= on.size()) {
        exhausted_at_ = scout.incumbent().value();
        failures_ = 0;
      } else {
        failures_ = swap_out(scout, on, on[turn_++ % on.size()]) ? 0 : failures_ + 1;
      }
    }
  }

 private:
  static bool swap_out(Scout& scout, const std::vector<int>& on, int leaving) {
    scout.start_over();
    if (!scout.fix(leaving, 0)) return false;
    for (const int j : on) scout.fix(j, 1);
    return scout.solve() &&
           round_by_weight(scout, std::vector<double>(scout.point().begin(), scout.point().end()), 1e-3);
  }

  double exhausted_at_ = infinity;  ///< The value of an incumbent that no swap improves.
  std::size_t turn_ = 0;
  std::size_t failures_ = 0;
};

}  // namespace

std::unique_ptr<Heuristic> make_swapping() { return std::make_unique<Swapping>(); }

}  // namespace conifer
