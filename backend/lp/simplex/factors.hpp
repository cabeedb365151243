#pragma once

#include <cstdint>

#include "backend/lp/simplex/elimination.hpp"
#include "backend/lp/simplex/sparse_vector.hpp"

namespace conifer::simplex {

/// The basis matrix as B = L inverse(R) U, where each basic variable has the place of its pivot's row. L comes from the
/// elimination. U is triangular in the order of the rows' ranks, and R holds the row operations with which Forrest and
/// Tomlin keep it so when a column is replaced. A basic slack has a unit column, and comes before all others.
///
/// While results are sparse, a solve marks the ranks that it touches in a bit set and visits only those, so its work is
/// that of its nonzeros. Otherwise it passes over all ranks.
class Factors {
 public:
  /// Writes the basic variable of each row. A dependent column is left out, and a slack takes each row that is left.
  void factor(const ScaledLp& lp, std::span<const int> columns, std::span<const char> is_open, Elimination& elimination,
              std::vector<int>& basic);

  /// v = inverse(B) v. `is_entering` notes what `replace` needs of the entering column.
  void solve(SparseVector& v, bool is_entering = false);
  /// Solves for the entering column and for a second vector. That result is kept only where the first is not 0.
  void solve_entering_with(SparseVector& column, const SparseVector& second, SparseVector& result);
  /// v = inverse(B)' v. `is_leaving` notes what `replace` needs of the leaving row's unit vector.
  void solve_transposed(SparseVector& v, bool is_leaving = false);
  /// Puts the entering column in the place of the leaving one. `pivot` is its solve's entry there.
  void replace(int row, double pivot);

  [[nodiscard]] bool has_room_for(int rows) const { return rows <= slack_ranks_; }
  /// A new last row whose slack is basic, with its entries by the places of the basic variables.
  void add_row(Entries entries);

  [[nodiscard]] int updates() const { return updates_; }
  /// Whether the updates have by now cost more than factoring again would.
  [[nodiscard]] bool is_worn() const;
  /// The entries touched since the last call.
  std::size_t take_operations();

 private:
  void mark(int row) { marks_[ranks_[row] >> 6U] |= std::uint64_t{1} << (ranks_[row] & 63U); }
  void transpose_upper(int rows);
  void transpose_lower(std::span<const Elimination::Pivot> pivots, int rows);
  template <bool is_sparse>
  void solve_lower(std::span<double> v);
  void solve_upper_sparsely(SparseVector& v);
  void solve_upper_densely(SparseVector& v);
  void solve_upper_transposed_sparsely(SparseVector& v);
  void solve_upper_transposed_densely(SparseVector& v);
  template <bool is_sparse>
  void solve_lower_transposed(SparseVector& v);
  void note_spike(const SparseVector& v);

  Etas lower_;
  Etas lower_by_rows_;  ///< The same entries, with the last row first.
  Etas row_operations_;
  EntryLists upper_columns_;  ///< Without the pivots.
  EntryLists upper_rows_;
  std::vector<double> inverse_pivots_;

  int slack_ranks_ = 0;  ///< A slack's rank is its row, and the others' start here.
  std::vector<unsigned> ranks_;
  std::vector<int> row_of_rank_;  ///< -1 where the row has moved on.
  std::vector<std::uint64_t> marks_;

  std::vector<Entry> spike_;
  std::vector<Entry> leaving_row_;
  std::vector<int> counts_;
  std::vector<double> beside_;     ///< The second vector of a dense solve.
  double density_ = 0;             ///< Of the recent results, as a share of the rows,
  double transposed_density_ = 0;  ///< and of the transposed ones, as a share of the pivots.
  int updates_ = 0;
  std::size_t factoring_cost_ = 0;
  std::size_t growth_ = 0;  ///< The entries that the updates have added,
  std::size_t wear_ = 0;    ///< and the sum of that over the updates.
  std::size_t operations_ = 0;
};

}  // namespace conifer::simplex
