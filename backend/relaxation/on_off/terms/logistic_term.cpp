#include "backend/relaxation/on_off/groups/logistic.hpp"
#include "backend/relaxation/on_off/terms/kernels.hpp"
#include "backend/relaxation/on_off/terms/term.hpp"

namespace conifer {
namespace {

/// The sum of c_i log(1 + exp(u_i)) with u = Aw + b. With p = sigmoid(u), its gradient is A'(c p), and its Hessian
/// A' diag(c p (1 - p)) A. It curves too little for a diagonal: any ridge is a term of its own.
class LogisticTerm final : public SmoothTerm {
 public:
  LogisticTerm(const OnOffProblem& problem, const OnOffProblem::Term& term, Budget& budget)
      : SmoothTerm(problem.group_count()), term_(term), budget_(budget), dense_(problem.groups.size()) {
    SparseRows rows;
    for (const Affine& form : term.forms) rows.append(form.terms);
    columns_ = rows.transposed(problem.group_count());
    for (int j = 0; j < columns_.size(); ++j) {
      // A dense loop is about four times as fast for each number.
      if (4 * columns_[j].size() < samples()) continue;
      dense_[j].resize(samples());
      for (const auto [i, value] : columns_[j]) dense_[j][i] = value;
    }
  }

  [[nodiscard]] bool gains_from(int /*group*/) const override { return false; }

  void evaluate(std::span<const Moments> moments, std::span<const int> support) override {
    margins_.resize(samples());
    slopes_.resize(samples());
    for (std::size_t i = 0; i < samples(); ++i) margins_[i] = term_.forms[i].constant;
    for (const int j : support) add_column(moments[j].lead, j, margins_);
    double sum = 0;
    double size = 0;
    for (std::size_t i = 0; i < samples(); ++i) {
      const double loss = term_.weights[i] * softplus_of(margins_[i]);
      slopes_[i] = term_.weights[i] * sigmoid(margins_[i]);
      sum += loss;
      size += loss + slopes_[i] * std::abs(margins_[i]);
    }
    set_value(sum, size);
    spend(support.size() + columns_an_exponential);
  }

  [[nodiscard]] double slope_size(int group) const override {
    double size = 0;
    for (const auto [i, value] : columns_[group]) size += std::abs(value) * slopes_[i];
    return size;
  }

  [[nodiscard]] Moments slope(int group) const override { return {.lead = column_times(group, slopes_)}; }

  void add_slopes(double factor, std::span<const int> groups, std::span<Moments> sums) const override {
    for (const int j : groups) sums[j].lead += factor * column_times(j, slopes_);
    spend(groups.size());
  }

  void add_hessian(double factor, std::span<const Move> moves, std::span<double> hessian) override {
    const std::size_t size = moves.size();
    curvatures_.resize(samples());
    for (std::size_t i = 0; i < samples(); ++i)
      curvatures_[i] = factor * slopes_[i] * (1 - slopes_[i] / term_.weights[i]);
    // The moves of one group are consecutive, and share their entries.
    std::vector<std::size_t> starts;
    for (std::size_t a = 0; a < size; ++a) {
      if (a == 0 || moves[a].group != moves[a - 1].group) starts.push_back(a);
    }
    starts.push_back(size);
    for (std::size_t p = 0; p + 1 < starts.size(); ++p) {
      scratch_.assign(samples(), 0);
      add_column(1, moves[starts[p]].group, scratch_);
      for (std::size_t i = 0; i < samples(); ++i) scratch_[i] *= curvatures_[i];
      for (std::size_t q = p; q + 1 < starts.size(); ++q) {
        const double entry = column_times(moves[starts[q]].group, scratch_);
        for (std::size_t a = starts[p]; a < starts[p + 1]; ++a) {
          for (std::size_t b = std::max(a, starts[q]); b < starts[q + 1]; ++b)
            hessian[a * size + b] += entry * moves[a].change.lead * moves[b].change.lead;
        }
      }
    }
    spend(starts.size() * (starts.size() + 6) / 2);
  }

 private:
  /// The logarithms and exponentials of all samples take as long as so many columns.
  static constexpr std::size_t columns_an_exponential = 120;

  [[nodiscard]] std::size_t samples() const { return term_.forms.size(); }

  void spend(std::size_t columns) const {
    constexpr double work_a_number = 2.5e-4;
    budget_.spend(work_a_number * static_cast<double>(columns * samples()));
  }

  void add_column(double factor, int j, std::span<double> to) const {
    if (!dense_[j].empty()) return kernel::add_scaled(factor, dense_[j], to);
    for (const auto [i, value] : columns_[j]) to[i] += factor * value;
  }

  [[nodiscard]] double column_times(int j, Point vector) const {
    return dense_[j].empty() ? dot(columns_[j], vector) : kernel::inner(dense_[j], vector);
  }

  const OnOffProblem::Term& term_;
  Budget& budget_;
  SparseRows columns_;
  std::vector<std::vector<double>> dense_;  ///< A second copy of the columns that are mostly full.
  std::vector<double> margins_;
  std::vector<double> slopes_;
  std::vector<double> curvatures_;
  std::vector<double> scratch_;
};

}  // namespace

std::unique_ptr<SmoothTerm> make_logistic_term(const OnOffProblem& problem, const OnOffProblem::Term& term,
                                               Budget& budget) {
  return std::make_unique<LogisticTerm>(problem, term, budget);
}

}  // namespace conifer
