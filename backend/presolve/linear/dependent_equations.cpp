#include "backend/presolve/linear/dependent_equations.hpp"

#include <numeric>

#include "backend/lp/simplex/elimination.hpp"

namespace conifer {
namespace {

/// An equation with a column of its own is in no dependency, and without it others may have one. Returns the rest.
std::vector<int> entangled_equations(EditableLp& lp) {
  std::vector<int> counts(lp.column_count());
  std::vector<int> owners(lp.column_count());  // The exclusive or of a column's equations: the last, when one is left.
  std::vector<char> is_left(lp.row_count());
  for (int i = 0; i < lp.row_count(); ++i) {
    if (!lp.has_row(i) || !lp.sides[i].is_point()) continue;
    is_left[i] = 1;
    for (const Entry& entry : lp.row(i)) {
      ++counts[entry.index];
      owners[entry.index] ^= i;
    }
  }
  std::vector<int> waiting(lp.column_count());
  std::iota(waiting.begin(), waiting.end(), 0);
  while (!waiting.empty()) {
    const int j = waiting.back();
    waiting.pop_back();
    if (counts[j] != 1) continue;
    const int i = owners[j];
    is_left[i] = 0;
    for (const Entry& entry : lp.row(i)) {
      owners[entry.index] ^= i;
      if (--counts[entry.index] == 1) waiting.push_back(entry.index);
    }
  }
  std::vector<int> rows;
  for (int i = 0; i < lp.row_count(); ++i) {
    if (is_left[i] != 0) rows.push_back(i);
  }
  return rows;
}

}  // namespace

/// The equations are the columns of a Gaussian elimination, in which a dependent one gets no pivot.
std::vector<int> dependent_equations(EditableLp& lp, double allowed_operations, const Budget& budget) {
  const std::vector<int> rows = entangled_equations(lp);
  if (rows.empty()) return {};
  ConicProblem transposed;
  SparseRows equations;
  for (const int i : rows) {
    equations.append(lp.row(i));
    transposed.add_variable();
  }
  const SparseRows columns = equations.transposed(lp.column_count());
  for (int j = 0; j < columns.size(); ++j) {
    if (!columns[j].empty()) transposed.add_row(columns[j], 0, 0);
  }
  const LpData data(transposed);
  std::vector<int> all(rows.size());
  std::iota(all.begin(), all.end(), 0);
  simplex::Elimination elimination;
  simplex::Etas multipliers;
  elimination.run(simplex::ScaledLp(data), all, std::vector<char>(data.row_count(), 1), multipliers, [&] {
    return static_cast<double>(elimination.operations()) <= allowed_operations && !budget.exhausted();
  });
  std::vector<int> dependent;
  for (const int k : elimination.dependent()) dependent.push_back(rows[k]);
  return dependent;
}

}  // namespace conifer
