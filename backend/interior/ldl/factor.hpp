#pragma once

#include <memory>

#include "backend/interior/ldl/analysis.hpp"
#include "dcp/conic/sparse.hpp"

namespace conifer::ldl {

/// The pivots of a quasi-definite matrix have known signs, and a regularisation is added to each with its sign.
struct PivotRule {
  Point signs;  ///< Each times the unit of its pivot.
  double regularization = 0;

  /// `size` is the sum of the magnitudes of the pivot's terms. A share of it is added too, which outweighs their
  /// rounding error. In exact arithmetic, a pivot has at least the size of the regularisation. One far below is
  /// replaced by one that is large enough to do no harm.
  [[nodiscard]] double safe_pivot(int k, double pivot, double size) const {
    constexpr double share_of_the_size = 2e-15;
    constexpr double least_share_of_regularization = 1e-5;
    constexpr double replacement_over_regularization = 100;
    const double added = signs[k] * regularization;
    pivot += added + std::copysign(share_of_the_size * size, added);
    return pivot / added > least_share_of_regularization
               ? pivot
               : replacement_over_regularization * added + std::copysign(size, added);
  }
};

/// L D L' of a matrix with the pattern of an analysis, which must outlive it.
class Factor {
 public:
  virtual ~Factor() = default;
  /// Takes the values in the order of the analysis. Returns false if the budget ran out.
  virtual bool compute(Point values, const PivotRule& rule, const Budget& budget) = 0;
  /// Replaces x by L'^-1 D^-1 L^-1 x.
  virtual void substitute(std::span<double> x) = 0;

  std::vector<double> inverse_pivots;
};

/// Entry by entry, which suits short columns.
std::unique_ptr<Factor> scalar_factor(const Analysis& analysis);
/// By dense blocks of columns that share their rows.
std::unique_ptr<Factor> supernodal_factor(const Analysis& analysis);

}  // namespace conifer::ldl
