#pragma once

#include "backend/lp/simplex/dense_inverse.hpp"

namespace conifer::simplex {

/// The vectors of one pivot.
struct PivotVectors {
  SparseVector multipliers;  ///< The leaving row of the inverse.
  SparseVector column;       ///< The entering column of the tableau.
  SparseVector products;     ///< Of that row of the inverse with each other row. Only where the column is not 0.
};

/// The inverse of the basis, as sparse factors or written out, whichever is cheaper for this LP. It starts as factors.
/// An account holds what the dense form saves, or would have saved: the form is written out when the account can pay
/// for that, and given up when the account is as far in debt.
class Inverse {
 public:
  explicit Inverse(const ScaledLp& lp) : lp_(&lp), dense_(lp) {}

  /// Starts anew, as `Factors::factor` does.
  void factor(std::span<const int> columns, std::span<const char> is_open, std::vector<int>& basic);
  /// Writes the inverse out, if that has come to pay.
  void reconsider(std::span<const int> basic);
  /// Factors are more accurate, so the account is emptied.
  void prefer_factors() { savings_ = 0; }
  /// For another basis, with so many new variables. Returns whether pivots should lead there, and not `factor`.
  bool plan_jump(int exchanges);

  /// v = inverse(B) v, and v = inverse(B)' v.
  void solve(SparseVector& v);
  void solve_transposed(SparseVector& v);

  /// The row of the inverse at a place, where a variable is basic.
  void compute_multipliers(int place, int basic, PivotVectors& pivot);
  /// Solves for the column that is in `pivot`. The products are there after `replace`, if they are wanted.
  void solve_entering(PivotVectors& pivot, bool wants_products);
  void replace(int place, int leaving, int entering, PivotVectors& pivot);

  [[nodiscard]] bool has_room_for(int rows) const { return is_dense_ || factors_.has_room_for(rows); }
  /// The LP's next row, with its entries by place. Returns the squared length of its row here, or an estimate.
  double add_row(Entries entries);

  /// The pivots between these two are taken back.
  void keep();
  void restore();

  /// Nothing if the inverse is held as factors.
  [[nodiscard]] DenseInverse* dense() { return is_dense_ ? &dense_ : nullptr; }
  [[nodiscard]] bool is_fresh() const { return !is_dense_ && factors_.updates() == 0; }
  /// Whether to call `factor` before the next pivot.
  [[nodiscard]] bool is_worn() const;
  /// The entries touched since the last call.
  std::size_t take_operations();

 private:
  [[nodiscard]] double price_of_writing_out() const;
  double collect_operations();

  const ScaledLp* lp_;
  Elimination elimination_;
  Factors factors_;
  DenseInverse dense_;
  bool is_dense_ = false;
  int tight_rows_ = 0;

  bool is_keeping_ = false;
  bool was_dense_ = false;
  int kept_tight_rows_ = 0;
  Factors kept_factors_;

  // All in operations.
  double savings_ = 0;
  double factored_pivot_price_ = 0;  ///< Recent means.
  double dense_pivot_price_ = 0;
  double factoring_price_ = 0;
  double operations_ = 0;
};

}  // namespace conifer::simplex
