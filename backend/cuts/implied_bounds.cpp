#include "backend/cuts/separator.hpp"

namespace conifer {
namespace {

/// The bounds that probing found a binary to put on a variable, where the point breaks them.
class ImpliedBounds final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    for (int j = 0; j < context.implications.column_count(); ++j) {
      for (const double sign : {1, -1}) {
        const auto* bound = context.nearest_bound(j, sign > 0);
        if (bound != nullptr && sign * (context.x()[j] - bound->at(context.x())) > 1e-3 * std::abs(bound->slope))
          emit(sign * Affine{{{j, 1}, {bound->binary, -bound->slope}}, -bound->at_zero});
      }
    }
  }
};

}  // namespace

std::unique_ptr<Separator> make_implied_bounds() { return std::make_unique<ImpliedBounds>(); }

}  // namespace conifer
