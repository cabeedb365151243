// Searches of a small part of the problem.

#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/heuristics/heuristic_context.hpp"

namespace conifer {
namespace {

/// A neighbourhood with fewer of the integers fixed is about as hard as the whole.
constexpr double least_fixed_share = 0.4;

void search_if_small(HeuristicContext& context) {
  const auto fixed = std::ranges::count_if(context.integers(), [&](int j) { return context.domain().is_fixed(j); });
  if (static_cast<double>(fixed) >= least_fixed_share * static_cast<double>(context.integers().size()))
    context.search();
}

/// All roundings of the relaxation's point (Berthold, "RENS: the optimal rounding").
class Rens final : public Heuristic {
 public:
  void run(HeuristicContext& context) override {
    std::vector<HeuristicContext::Wish> wishes;
    for (const int j : context.integers()) {
      const double value = context.guide()[j];
      wishes.push_back({j, {std::floor(value + tolerance::integrality), std::ceil(value - tolerance::integrality)}});
    }
    context.grant(wishes, [&](const HeuristicContext::Wish& wish) {
      context.narrow({wish.column, false, wish.range.lower});
      context.narrow({wish.column, true, wish.range.upper});
      return true;
    });
    search_if_small(context);
  }
};

/// The points that agree with the incumbent where the relaxation does (Danna, Rothberg and Le Pape, "Exploring
/// relaxation induced neighborhoods to improve MIP solutions").
class Rins final : public Heuristic {
 public:
  [[nodiscard]] bool applies(const Incumbent& incumbent) const override { return !incumbent.point().empty(); }
  [[nodiscard]] bool is_global() const override { return true; }

  void run(HeuristicContext& context) override {
    std::vector<HeuristicContext::Wish> wishes;
    for (const int j : context.integers()) {
      if (const double value = context.incumbent().point()[j]; std::abs(value - context.guide()[j]) < 0.01)
        wishes.push_back({j, {value, value}});
    }
    context.grant(wishes, [](const HeuristicContext::Wish& /*wish*/) { return true; });
    search_if_small(context);
  }
};

}  // namespace

std::unique_ptr<Heuristic> make_rens() { return std::make_unique<Rens>(); }
std::unique_ptr<Heuristic> make_rins() { return std::make_unique<Rins>(); }

}  // namespace conifer
