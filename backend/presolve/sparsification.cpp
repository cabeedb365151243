#include <algorithm>
#include <cmath>
#include <map>

#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

constexpr double sparsifying_readings = 20;
constexpr double work_per_sparsified_entry = 0.02;
/// A larger or smaller multiple would drown one row in the other.
constexpr double largest_sparsifying_multiple = 1e3;

/// The multiple of an equation whose subtraction saves a row the most nonzeros, or 0. With s shared columns of which c
/// cancel, it saves c and adds the equation's other columns. Only a power of two will do, which rounds nothing.
double best_multiple(const Workspace::Row& equation, const Workspace::Row& row) {
  std::map<double, int> cancelled;
  int added = 0;
  for (const auto [j, value] : equation.terms) {
    const double ratio = row.coefficient(j) / value;
    int exponent = 0;
    added += static_cast<int>(ratio == 0);
    if (std::abs(std::frexp(ratio, &exponent)) == 0.5 &&
        std::max(std::abs(ratio), 1 / std::abs(ratio)) < largest_sparsifying_multiple)
      ++cancelled[ratio];
  }
  const auto best = std::ranges::max_element(cancelled, {}, [](const auto& own) { return own.second; });
  return best != cancelled.end() && best->second > added + 1 ? best->first : 0;
}

}  // namespace

/// A row that gains has most of the equation's columns, so it has one of the two rarest. An inequality over binaries
/// stays as it is, since cliques and covers are read off it.
void sparsification(Workspace& work, Budget& budget) {
  double allowed = 0;
  for (const Workspace::Row& row : work.rows) allowed += sparsifying_readings * static_cast<double>(row.terms.size());
  double readings = 0;
  for (int e = 0; e < work.row_count() && readings < allowed; ++e) {
    const Workspace::Row& equation = work.rows[e];
    if (!equation.is_equation() || equation.terms.size() < 3) continue;
    std::vector<Entry> rarest = equation.terms;
    std::ranges::partial_sort(rarest, rarest.begin() + 2, {},
                              [&](const Entry& own) { return work.rows_of(own.index).size(); });
    for (const Entry& rare : std::span(rarest).first(2)) {
      for (const int i : std::vector(work.rows_of(rare.index))) {
        Workspace::Row& row = work.rows[i];
        readings += static_cast<double>(equation.terms.size());
        if (i == e || !row.is_linear() || 2 * row.terms.size() <= equation.terms.size()) continue;
        const double multiple = best_multiple(equation, row);
        const auto is_binary = [&](const Entry& own) { return work.is_binary(own.index); };
        if (multiple == 0 || (!row.is_equation() && std::ranges::all_of(row.terms, is_binary))) continue;
        row.lower -= multiple * equation.lower;
        row.upper -= multiple * equation.lower;
        work.replace_row(i, Affine{row.terms}.add(equation.terms, 0, -multiple));
      }
    }
  }
  budget.spend(work_per_sparsified_entry * readings);
}

}  // namespace conifer::reduce
