#pragma once

#include "backend/lp/simplex/factors.hpp"

namespace conifer::simplex {

/// The inverse of the basis, written out. The column of a row whose slack is basic is a unit vector, so only those of
/// the other rows, the tight ones, are stored. A pivot changes the columns that have an entry in the leaving row, each
/// by one pass that vector instructions can make. It never slows with the pivots, and rows come and go freely.
class DenseInverse {
 public:
  explicit DenseInverse(const ScaledLp& lp) : lp_(&lp) {}

  /// One solve for each tight row.
  void assign(Factors& factors, std::span<const int> basic);

  /// v = inverse(B) v.
  void solve(SparseVector& v);
  /// v = inverse(B)' v.
  void solve_transposed(SparseVector& v);
  /// A row of the inverse, into a vector that is 0.
  void read_row(int place, int basic, SparseVector& v);
  /// With the leaving row r of the inverse and the solved entering column a, each column v loses (v_r / a_r) a, and its
  /// entry r becomes v_r / a_r. The same pass adds the products of the rows with row r to `products`, where a is not 0.
  void replace(int place, int leaving, int entering, const SparseVector& row, const SparseVector& column,
               std::span<double> products);

  /// A new last row whose slack is basic, with its entries by place. Returns the squared length of its row here.
  double add_row(Entries entries);
  /// Moves the last place to another, whose slack is to go.
  void remove_place(int place, int last_basic);
  /// Then these rows, in ascending order, have left the LP.
  void forget_rows(std::span<const int> rows);

  /// From now on a column is saved before it changes, until `restore` takes all pivots back.
  void keep();
  void restore();

  /// Whether a leaving row has shown more rounding error than the proofs can bear.
  [[nodiscard]] bool is_worn() const { return state_.is_worn; }
  /// The price of `read_row`, `solve` and `replace`, in operations of a sparse solve.
  static double pivot_price(int rows, int tight_rows, int row_nonzeros, int column_nonzeros);
  [[nodiscard]] int tight_rows() const { return static_cast<int>(state_.tight.size()); }
  std::size_t take_operations();

 private:
  struct State {
    std::vector<int> tight;
    std::vector<int> slots;   ///< By row, where its column is stored, or -1.
    std::vector<int> places;  ///< By row, that of its slack if it is basic.
    std::vector<int> free_slots;
    /// B z, for a fixed number z of each basic variable. A row of the inverse must take it back to that number.
    std::vector<double> checksums;
    std::vector<char> is_basic;  ///< By column.
    bool is_worn = false;
  };

  [[nodiscard]] double* column_of(int row) { return entries_.data() + stride_ * state_.slots[row]; }
  double* change_column_of(int row);
  void add_to_checksums(int variable, double sign);
  void check(int variable, const SparseVector& row);
  void open_slot(int row);
  void close_slot(int row);
  void widen();
  void spend_on_passes(int columns);

  const ScaledLp* lp_;
  int size_ = 0;
  std::size_t stride_ = 0;
  std::vector<double> entries_;
  State state_;
  std::vector<Entry> given_;
  std::vector<Entry> results_;

  bool is_keeping_ = false;
  State kept_;
  std::vector<int> saved_slots_;
  std::vector<char> is_saved_;  ///< By slot.
  std::vector<double> saved_entries_;
  double operations_ = 0;
};

}  // namespace conifer::simplex
