// Searches of a small part of the problem.

#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/heuristics/scout.hpp"

namespace conifer {
namespace {

/// A neighbourhood with fewer of the integers fixed is about as hard as the whole.
constexpr double least_fixed_share = 0.4;

void search_if_small(Scout& scout) {
  const auto fixed = std::ranges::count_if(scout.integers(), [&](int j) { return scout.domain().is_fixed(j); });
  if (static_cast<double>(fixed) >= least_fixed_share * static_cast<double>(scout.integers().size())) scout.search();
}

/// All roundings of the relaxation's point (Berthold, "RENS: the optimal rounding").
class Rens final : public Heuristic {
 public:
  void run(Scout& scout) override {
    for (const int j : scout.integers()) {
      scout.narrow({j, false, std::floor(scout.guide()[j] + tolerance::integrality)});
      scout.narrow({j, true, std::ceil(scout.guide()[j] - tolerance::integrality)});
    }
    search_if_small(scout);
  }
};

/// The points that agree with the incumbent where the relaxation does (Danna, Rothberg and Le Pape, "Exploring
/// relaxation induced neighborhoods to improve MIP solutions").
class Rins final : public Heuristic {
 public:
  [[nodiscard]] bool applies(const Incumbent& incumbent) const override { return !incumbent.point().empty(); }
  [[nodiscard]] bool is_global() const override { return true; }

  void run(Scout& scout) override {
    for (const int j : scout.integers()) {
      if (const double value = scout.incumbent().point()[j]; std::abs(value - scout.guide()[j]) < 0.01)
        scout.fix(j, value);
    }
    search_if_small(scout);
  }
};

}  // namespace

std::unique_ptr<Heuristic> make_rens() { return std::make_unique<Rens>(); }
std::unique_ptr<Heuristic> make_rins() { return std::make_unique<Rins>(); }

}  // namespace conifer
