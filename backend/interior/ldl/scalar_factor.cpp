#include <algorithm>
#include <numeric>
#include <utility>

#include "backend/interior/ldl/factor.hpp"

namespace conifer::ldl {
namespace {

constexpr int rows_between_budget_checks = 1024;

class ScalarFactor final : public Factor {
 public:
  explicit ScalarFactor(const Analysis& analysis)
      : analysis_(analysis), size_(analysis.size()), starts_(size_ + 1), work_(size_) {
    inverse_pivots.resize(size_);
    for (int k = 0; k < size_; ++k) starts_[k + 1] = starts_[k] + analysis.counts[k];
    rows_.resize(starts_.back());
    values_.resize(starts_.back());
    ends_ = starts_;
    std::vector<int> marks(size_, -1);
    for (int k = 0; k < size_; ++k) {
      analysis.walk_row(k, marks, [&](int i) {
        reach_.push_back(i);
        rows_[ends_[i]++] = k;
      });
      std::sort(reach_.begin() + static_cast<std::ptrdiff_t>(reach_starts_.back()), reach_.end());
      reach_starts_.push_back(reach_.size());
    }
  }

  /// With the rows before k factored, and a the part of column k above the diagonal, solving L y = a gives
  ///
  ///     L_ki = y_i / D_i,  and  D_k = A_kk - sum L_ki y_i.
  bool compute(Point values, const PivotRule& rule, const Budget& budget) override {
    ends_ = starts_;
    for (int k = 0; k < size_; ++k) {
      if (k % rows_between_budget_checks == 0 && budget.exhausted()) return false;
      const std::size_t diagonal = analysis_.starts[k + 1] - 1;
      for (std::size_t p = analysis_.starts[k]; p < diagonal; ++p) work_[analysis_.rows[p]] = values[p];
      double pivot = values[diagonal];
      double size = std::abs(pivot);
      for (std::size_t q = reach_starts_[k]; q < reach_starts_[k + 1]; ++q) {
        const int i = reach_[q];
        const double y = std::exchange(work_[i], 0);
        const std::size_t end = ends_[i]++;
        for (std::size_t p = starts_[i]; p < end; ++p) work_[rows_[p]] -= values_[p] * y;
        values_[end] = y * inverse_pivots[i];
        pivot -= values_[end] * y;
        size += std::abs(values_[end] * y);
      }
      inverse_pivots[k] = 1 / rule.safe_pivot(k, pivot, size);
    }
    return true;
  }

  void substitute(std::span<double> x) override {
    for (int i = 0; i < size_; ++i) {
      const double value = x[i];
      for (std::size_t p = starts_[i]; p < starts_[i + 1]; ++p) x[rows_[p]] -= values_[p] * value;
    }
    for (int i = size_; i-- > 0;) {
      double value = x[i] * inverse_pivots[i];
      for (std::size_t p = starts_[i]; p < starts_[i + 1]; ++p) value -= values_[p] * x[rows_[p]];
      x[i] = value;
    }
  }

 private:
  const Analysis& analysis_;
  int size_;
  std::vector<std::size_t> reach_starts_{0};  ///< The columns in each row of L, ascending.
  std::vector<int> reach_;
  std::vector<std::size_t> starts_;  ///< The columns of L.
  std::vector<std::size_t> ends_;
  std::vector<int> rows_;
  std::vector<double> values_;
  std::vector<double> work_;
};

}  // namespace

std::unique_ptr<Factor> scalar_factor(const Analysis& analysis) { return std::make_unique<ScalarFactor>(analysis); }

}  // namespace conifer::ldl
