#include <algorithm>
#include <cmath>

#include "backend/cuts/rounder.hpp"

namespace conifer {
namespace {

/// A tableau row is dense and costs a solve with the basis, so only so many are rounded. Before a large tree, more
/// follow while the work of the round is below this share of all.
constexpr std::size_t free_tableau_rows = 60;
constexpr double deep_gomory_share = 0.02;
/// An integer nearer than this to a whole number would give a cut with large coefficients and few digits.
constexpr double least_gomory_fraction = 0.02;

/// Rounds the tableau rows of the most fractional integers. Such a row is  x + sum a_j y_j = b,  where x is basic and
/// the y_j >= 0 are the distances of the nonbasic variables from their bounds. With f and f_j the fractions of b and
/// a_j, rounding it with the divisor 1 gives Gomory's mixed-integer cut,
///
///     sum over whole y_j of min(f_j / f, (1 - f_j) / (1 - f)) y_j
///         + sum over the others of max(a_j / f, -a_j / (1 - f)) y_j >= 1.
///
/// The `Rounder` tries other divisors too. It takes only the row's multipliers from the LP, so an inexact basis can
/// weaken the cut, but not make it false.
class Gomory final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    if (!context.at_root) return;
    std::vector<std::pair<double, int>> candidates;
    for (int j = 0; j < context.lp.column_count(); ++j) {
      const double distance = std::abs(context.x()[j] - std::round(context.x()[j]));
      if (context.integer[j] && distance > least_gomory_fraction) candidates.emplace_back(-distance, j);
    }
    std::sort(candidates.begin(), candidates.end());
    const Budget& budget = context.lp.budget();
    const double end = context.is_deep ? (1 + deep_gomory_share) * budget.work() : 0;
    Rounder rounder(context);
    for (std::size_t k = 0; k < candidates.size() && (k < free_tableau_rows || budget.work() < end); ++k) {
      const int j = candidates[k].second;
      if (std::optional<Affine> cut = rounder.round(context.lp.tableau_multipliers(j))) emit(std::move(*cut));
    }
  }
};

}  // namespace

std::unique_ptr<Separator> make_gomory() { return std::make_unique<Gomory>(); }

}  // namespace conifer
