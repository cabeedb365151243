#include <algorithm>
#include <cmath>

#include "backend/cuts/rounder.hpp"

namespace conifer {
namespace {

/// Rounds the tableau rows of the most fractional integers, which gives Gomory's mixed-integer cuts or better ones.
class Gomory final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    constexpr std::size_t most_rows = 60;
    if (!context.at_root) return;
    std::vector<std::pair<double, int>> candidates;
    for (int j = 0; j < context.lp.column_count(); ++j) {
      const double distance = std::abs(context.x()[j] - std::round(context.x()[j]));
      if (context.integer[j] && distance > 0.02) candidates.emplace_back(-distance, j);
    }
    std::sort(candidates.begin(), candidates.end());
    candidates.resize(std::min(candidates.size(), most_rows));
    Rounder rounder(context);
    for (const auto& [distance, j] : candidates) {
      if (std::optional<Affine> cut = rounder.round(context.lp.tableau_multipliers(j))) emit(std::move(*cut));
    }
  }
};

}  // namespace

std::unique_ptr<Separator> make_gomory() { return std::make_unique<Gomory>(); }

}  // namespace conifer
