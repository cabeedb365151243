#include "backend/relaxation/on_off/terms/gram.hpp"

namespace conifer {
namespace {

/// q(w) + sum of d_j (s_j - w_j^2), where s_j is the mean square: the remainder Q - D in the mean leads, and D in the
/// convex hull of each group.
class SquaresTerm final : public SmoothTerm {
 public:
  SquaresTerm(const OnOffProblem& problem, const OnOffProblem::Term& term, Budget& budget)
      : SmoothTerm(problem.group_count()), problem_(problem), gram_(term.forms, problem.group_count(), budget) {}

  /// A diagonal also keeps the bound finite where a lead is unbounded and its slope is not quite 0.
  [[nodiscard]] bool gains_from(int g) const override {
    const OnOffProblem::Group& group = problem_.groups[g];
    const auto is_unbounded = [](const OnOffProblem::Segment& segment) {
      return segment.moves_lead && std::isinf(segment.range.upper - segment.range.lower);
    };
    return group.is_discrete() ||
           std::ranges::any_of(std::span(problem_.segments).subspan(group.first_segment, group.segments), is_unbounded);
  }

  void evaluate(std::span<const Moments> moments, std::span<const int> support) override {
    moments_ = moments;
    gram_.evaluate(moments, support);
    double excess = 0;
    for (const int j : support) excess += diagonal()[j] * diagonal_gain(j);
    set_value(gram_.value() + excess, gram_.size() + excess);
  }

  [[nodiscard]] double slope_size(int group) const override { return 2 * gram_.product_size(group); }

  [[nodiscard]] Moments slope(int group) const override {
    const double own = diagonal()[group];
    return {.lead = 2 * (gram_.product()[group] - own * moments_[group].lead), .square = own};
  }

  void add_slopes(double factor, std::span<const int> groups, std::span<Moments> sums) const override {
    for (const int j : groups) {
      const Moments own = slope(j);
      sums[j].lead += factor * own.lead;
      sums[j].square += factor * own.square;
    }
  }

  void add_hessian(double factor, std::span<const Move> moves, std::span<double> hessian) override {
    gram_.add_hessian(2 * factor, moves, hessian);
    for (std::size_t a = 0; a < moves.size(); ++a) {
      const double scaled = 2 * factor * diagonal()[moves[a].group] * moves[a].change.lead;
      for (std::size_t b = a; b < moves.size() && moves[b].group == moves[a].group; ++b)
        hessian[a * moves.size() + b] -= scaled * moves[b].change.lead;
    }
  }

  [[nodiscard]] double diagonal_gain(int group) const override {
    return moments_[group].square - moments_[group].lead * moments_[group].lead;
  }

 private:
  const OnOffProblem& problem_;
  Gram gram_;
  std::span<const Moments> moments_;
};

}  // namespace

std::unique_ptr<SmoothTerm> make_squares_term(const OnOffProblem& problem, const OnOffProblem::Term& term,
                                              Budget& budget) {
  return std::make_unique<SquaresTerm>(problem, term, budget);
}

}  // namespace conifer
