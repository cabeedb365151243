#include <algorithm>
#include <cmath>

#include "backend/relaxation/on_off/terms/count_limit.hpp"
#include "backend/relaxation/on_off/terms/gram.hpp"
#include "backend/relaxation/on_off/terms/kernels.hpp"

namespace conifer {
namespace {

/// The length is taken larger by this share of the square's terms, which exceeds the square's rounding error.
constexpr double length_margin = 1e-13;

/// The root of a perspective is not convex in the switches, so they are minimised out against a limit of k groups in
/// use. With b_j = sqrt(d_j) |w_j| over the groups that count, the square of the term is
///
///     q(w) - sum d_j w_j^2 + min { sum b_j^2 / z_j : 0 <= z <= 1, sum z <= k }.
///
/// The minimum is the squared k-support norm of Argyriou, Foygel and Srebro, "Sparse prediction with the k-support
/// norm". It has z_j = min(1, b_j / level), for the level at which the z sum to k. The heavy groups, above the level,
/// add b_j^2, and the light ones together (sum b_j)^2 / (k - heavy ones).
class NormTerm final : public SmoothTerm {
 public:
  NormTerm(const OnOffProblem& problem, const OnOffProblem::Term& term, const Mixture& root, Budget& budget)
      : SmoothTerm(problem.group_count()), gram_(term.forms, problem.group_count(), budget), limit_(problem, root) {
    for (int j = 0; j < problem.group_count(); ++j) counts_at_root_.push_back(limit_.counts(j));
  }

  [[nodiscard]] bool gains_from(int group) const override { return counts_at_root_[group]; }

  void fit_to_bounds(const Mixture& mixture) override {
    limit_.fit_to_bounds(mixture);
    roots_.resize(diagonal().size());
    for (int j = 0; j < std::ssize(roots_); ++j) roots_[j] = limit_.counts(j) ? std::sqrt(diagonal()[j]) : 0;
  }

  void evaluate(std::span<const Moments> moments, std::span<const int> support) override {
    moments_ = moments;
    gram_.evaluate(moments, support);
    find_level(support);
    double excess = 0;
    for (const int j : support)
      excess += weight(j) * std::max(weight(j), level_) - std::pow(roots_[j] * moments[j].lead, 2);
    const double square = gram_.value() + excess;
    const double size = gram_.size() + std::abs(excess);
    const double length = std::sqrt(std::max(square, 0.0) + length_margin * size);
    // By Cauchy and Schwarz the norm is at least an inner product over any larger length, so this is a tangent.
    inverse_length_ = length > 0 ? 1 / length : 0;
    set_value(square * inverse_length_, size * inverse_length_);
  }

  [[nodiscard]] double slope_size(int group) const override { return inverse_length_ * gram_.product_size(group); }

  [[nodiscard]] Moments slope(int j) const override {
    return {.lead = inverse_length_ * (gram_.product()[j] - roots_[j] * roots_[j] * moments_[j].lead),
            .magnitude = inverse_length_ * roots_[j] * std::max(weight(j), level_)};
  }

  void add_slopes(double factor, std::span<const int> groups, std::span<Moments> sums) const override {
    for (const int j : groups) {
      const Moments own = slope(j);
      sums[j].lead += factor * own.lead;
      sums[j].magnitude += factor * own.magnitude;
    }
  }

  /// For N = sqrt(S), the Hessian is (half that of S, less the outer product of N's gradient) / N.
  void add_hessian(double factor, std::span<const Move> moves, std::span<double> hessian) override {
    const double scaled = factor * inverse_length_;
    const std::size_t size = moves.size();
    gram_.add_hessian(scaled, moves, hessian);
    scratch_.resize(size);
    for (std::size_t a = 0; a < size; ++a) {
      const auto& [j, change] = moves[a];
      const bool is_light = level_ > 0 && weight(j) <= level_;
      scratch_[a] = is_light ? roots_[j] * change.magnitude : 0;
      for (std::size_t b = a; b < size && moves[b].group == j; ++b) {
        const double heavy = is_light ? 0 : change.magnitude * moves[b].change.magnitude;
        hessian[a * size + b] += scaled * roots_[j] * roots_[j] * (heavy - change.lead * moves[b].change.lead);
      }
    }
    if (level_ > 0) kernel::add_outer_product(scaled / light_places_, scratch_, hessian);
    for (std::size_t a = 0; a < size; ++a) scratch_[a] = dot(slope(moves[a].group), moves[a].change);
    kernel::add_outer_product(-scaled, scratch_, hessian);
  }

  [[nodiscard]] double diagonal_gain(int j) const override {
    const double share = opinion_on_switch(j).second;
    return share > 0 ? inverse_length_ / 2 * std::pow(moments_[j].lead, 2) * (1 / share - 1) : 0;
  }

  [[nodiscard]] std::pair<double, double> opinion_on_switch(int j) const override {
    if (weight(j) == 0) return {0, 0};
    return {inverse_length_ / 2 * roots_[j] * roots_[j], weight(j) < level_ ? weight(j) / level_ : 1};
  }

 private:
  [[nodiscard]] double weight(int j) const { return roots_[j] * moments_[j].magnitude; }

  /// Groups are taken as heavy, from the largest on, while they exceed the level that the rest would have.
  void find_level(std::span<const int> support) {
    scratch_.clear();
    for (const int j : support) {
      if (weight(j) > 0) scratch_.push_back(weight(j));
    }
    level_ = 0;
    if (std::ssize(scratch_) < limit_.most()) return;
    std::ranges::sort(scratch_);
    const std::size_t always_light = scratch_.size() - limit_.most() + 1;
    double sum = 0;
    for (std::size_t k = 0; k < always_light; ++k) sum += scratch_[k];
    light_places_ = 1;
    for (std::size_t k = always_light; k < scratch_.size() && scratch_[k] * light_places_ < sum; ++k) {
      sum += scratch_[k];
      ++light_places_;
    }
    level_ = sum / light_places_;
  }

  Gram gram_;
  CountLimit limit_;
  std::vector<bool> counts_at_root_;
  std::vector<double> roots_;  ///< sqrt(d_j) for the groups that count at this node, and otherwise 0.
  std::span<const Moments> moments_;
  double level_ = 0;
  int light_places_ = 1;  ///< k less the heavy groups.
  double inverse_length_ = 0;
  std::vector<double> scratch_;
};

}  // namespace

std::unique_ptr<SmoothTerm> make_norm_term(const OnOffProblem& problem, const OnOffProblem::Term& term,
                                           const Mixture& root, Budget& budget) {
  return std::make_unique<NormTerm>(problem, term, root, budget);
}

}  // namespace conifer
