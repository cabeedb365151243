#pragma once

#include <optional>
#include <span>
#include <vector>

#include "backend/core/budget.hpp"

namespace conifer::ldl {

/// Of an entry of a symmetric matrix, in either triangle. The values at one position add up.
struct Position {
  int row;
  int column;
};

/// The pattern of a symmetric matrix in the order of elimination, and the shape of its factor.
struct Analysis {
  std::vector<int> order;  ///< The new position of each row. All below is in that order.

  std::vector<std::size_t> starts;  ///< The upper triangle by columns, each with its diagonal entry last.
  std::vector<int> rows;
  std::vector<std::size_t> slots;  ///< Where each of the given positions is among those.

  /// The elimination tree, in which each subtree is consecutive: the first row below the diagonal where a column of
  /// the factor has an entry, or -1.
  std::vector<int> parents;
  std::vector<int> counts;  ///< Of each column's entries below the diagonal.
  double nonzeros = 0;
  double updates = 0;  ///< The sum of the squared counts.

  [[nodiscard]] int size() const { return static_cast<int>(order.size()); }

  /// Visits the columns left of the diagonal in row k of the factor: the nodes on the paths from the matrix's entries
  /// up to k. It leaves k in the `marks` of those, so they start at -1 and serve for one row after another.
  void walk_row(int k, std::span<int> marks, const auto& visit) const {
    marks[k] = k;
    for (std::size_t p = starts[k]; p < starts[k + 1]; ++p) {
      for (int i = rows[p]; marks[i] != k; i = parents[i]) {
        marks[i] = k;
        visit(i);
      }
    }
  }
};

/// Orders by approximate minimum degree, or by nested dissection if the factor is costly and that makes it cheaper.
/// Both leave dense rows to the end. Returns nothing if the budget runs out.
std::optional<Analysis> analyse(std::span<const Position> pattern, int size, Budget& budget);

}  // namespace conifer::ldl
