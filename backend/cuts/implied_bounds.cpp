#include "backend/cuts/separator.hpp"

namespace conifer {
namespace {

/// A bound becomes a cut if the point breaks it by this share of what its binary moves it by.
constexpr double least_implied_violation = 1e-3;

/// If x <= u0 where a binary z is 0, and x <= u1 where it is 1, then x <= u0 + (u1 - u0) z; lower bounds are alike.
/// Probing finds these, and those that the point breaks are cuts.
class ImpliedBounds final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    for (int j = 0; j < context.implications.column_count(); ++j) {
      for (const double sign : {1, -1}) {
        const auto* bound = context.nearest_bound(j, sign > 0);
        if (bound != nullptr &&
            sign * (context.x()[j] - bound->at(context.x())) > least_implied_violation * std::abs(bound->slope))
          emit(sign * Affine{{{j, 1}, {bound->binary, -bound->slope}}, -bound->at_zero});
      }
    }
  }
};

}  // namespace

std::unique_ptr<Separator> make_implied_bounds() { return std::make_unique<ImpliedBounds>(); }

}  // namespace conifer
