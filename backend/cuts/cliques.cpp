#include <algorithm>

#include "backend/cuts/separator.hpp"

namespace conifer {
namespace {

/// Grows a clique greedily from each fractional literal, heaviest neighbour first, and then over those at zero.
class Cliques final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    const Implications& table = context.implications;
    const auto weight = [&](Literal literal) {
      const double x = context.x()[column_of(literal)];
      return value_of(literal) ? x : 1 - x;
    };
    Budget& budget = context.lp.budget();
    const double deadline = budget.work() + (context.at_root ? 5000 : 300);
    stamps_.resize(2 * static_cast<std::size_t>(table.column_count()));
    std::vector<bool> covered(stamps_.size());
    for (Literal seed = 0; seed < std::ssize(stamps_) && budget.work() < deadline; ++seed) {
      if (covered[seed] || table.cliques_of(seed).size() < 2 || weight(seed) < 0.05 || weight(seed) > 0.95) continue;
      std::vector<Literal> candidates = mark_neighbours(seed, context);
      std::ranges::stable_sort(candidates, {}, weight);
      std::vector<Literal> clique{seed};
      double total = weight(seed);
      while (!candidates.empty() && (weight(candidates.back()) > 1e-6 || (total > 1.01 && clique.size() < 100))) {
        clique.push_back(candidates.back());
        total += weight(clique.back());
        mark_neighbours(clique.back(), context);
        std::erase_if(candidates, [&](Literal other) { return stamps_[other] != stamp_ || other == clique.back(); });
      }
      if (total <= 1.01) continue;
      Affine form = Affine::number(-1);
      for (const Literal literal : clique) {
        form.add(indicator(literal));
        covered[literal] = true;
      }
      emit(std::move(form));
    }
  }

 private:
  std::vector<Literal> mark_neighbours(Literal literal, const CutContext& context) {
    std::vector<Literal> neighbours;
    stamps_[literal] = ++stamp_;
    for (const int index : context.implications.cliques_of(literal)) {
      const std::span<const Literal> clique = context.implications.clique(index);
      context.lp.budget().spend(0.01 * static_cast<double>(clique.size()));
      for (const Literal other : clique) {
        if (std::exchange(stamps_[other], stamp_) != stamp_) neighbours.push_back(other);
      }
    }
    return neighbours;
  }

  std::vector<std::size_t> stamps_;
  std::size_t stamp_ = 0;
};

}  // namespace

std::unique_ptr<Separator> make_cliques() { return std::make_unique<Cliques>(); }

}  // namespace conifer
