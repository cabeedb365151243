#include "backend/cuts/separator.hpp"

#include <algorithm>
#include <cmath>
#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// A row whose integers are all this near whole numbers gives no cut that is violated by much.
constexpr double least_cuttable_fraction = 1e-3;
/// A side is nearly tight if its slack is below this share of the row's largest coefficient.
constexpr double nearly_tight_slack = 0.1;

}  // namespace

const Implications::VariableBound* CutContext::nearest_bound(int column, bool is_upper) const {
  if (column >= implications.column_count()) return nullptr;
  const double sign = is_upper ? 1 : -1;
  const Implications::VariableBound* best = nullptr;
  double nearest = sign * (is_upper ? upper : lower)[column] + tolerance::rounding;
  for (const auto& bound : implications.bounds_of(column, is_upper)) {
    if (const double value = sign * bound.at(x()); value < nearest && is_binary(bound.binary)) {
      nearest = value;
      best = &bound;
    }
  }
  return best;
}

void for_each_tight_side(const CutContext& context, const std::function<void(const Affine&)>& visit) {
  const Point x = context.x();
  const auto is_fractional = [&](int j) { return std::abs(x[j] - std::round(x[j])) > least_cuttable_fraction; };
  std::vector<bool> matters(x.size());
  for (int j = 0; j < std::ssize(x); ++j) {
    const auto* bound = context.integer[j] ? nullptr : context.nearest_bound(j, true);
    matters[j] = context.integer[j] ? is_fractional(j) : bound != nullptr && is_fractional(bound->binary);
  }
  for (int i = 0; i < context.lp.row_count(); ++i) {
    const LpRow& row = *context.lp.row(i);
    if (row.entries.size() < 2 || std::ranges::none_of(row.entries, [&](const Entry& e) { return matters[e.index]; }))
      continue;
    double size = 0;
    for (const Entry& entry : row.entries) size = std::max(size, std::abs(entry.value));
    const double value = dot(row.entries, x);
    if (row.upper - value < nearly_tight_slack * size) visit({row.entries, -row.upper});
    if (value - row.lower < nearly_tight_slack * size) visit(-Affine{row.entries, -row.lower});
  }
}

}  // namespace conifer
