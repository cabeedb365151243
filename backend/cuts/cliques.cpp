#include <algorithm>

#include "backend/core/tolerances.hpp"
#include "backend/cuts/separator.hpp"

namespace conifer {
namespace {

/// A clique grows only from a literal whose value lies between these.
constexpr double lightest_clique_seed = 0.05;
constexpr double heaviest_clique_seed = 0.95;
/// A clique is worth a cut if its values add up to more than this.
constexpr double violated_clique_weight = 1.01;
/// Literals at zero add no violation, so they join only until the clique has this size.
constexpr std::size_t largest_padded_clique = 100;
/// The work that one call may take.
constexpr double clique_work_at_root = 5000;
constexpr double clique_work_at_node = 300;
constexpr double work_per_clique_member = 0.01;

/// Of some literals that exclude each other in pairs, at most one is true: their indicators add up to at most 1. A
/// clique is grown greedily from each fractional literal.
class Cliques final : public Separator {
 public:
  void separate(const CutContext& context, const CutSink& emit) override {
    const Implications& table = context.implications;
    Budget& budget = context.lp.budget();
    const double deadline = budget.work() + (context.at_root ? clique_work_at_root : clique_work_at_node);
    stamps_.resize(2 * static_cast<std::size_t>(table.column_count()));
    std::vector<bool> covered(stamps_.size());
    for (Literal seed = 0; seed < std::ssize(stamps_) && budget.work() < deadline; ++seed) {
      // A literal of just one known clique can only find that again.
      if (covered[seed] || table.cliques_of(seed).size() < 2) continue;
      const double weight = weight_of(seed, context);
      if (weight < lightest_clique_seed || weight > heaviest_clique_seed) continue;
      const Clique clique = grow(seed, context);
      if (clique.weight <= violated_clique_weight) continue;
      Affine form = Affine::number(-1);
      for (const Literal literal : clique.literals) {
        form.add(indicator(literal));
        covered[literal] = true;
      }
      emit(std::move(form));
    }
  }

 private:
  struct Clique {
    std::vector<Literal> literals;
    double weight = 0;
  };

  /// The value of a literal's indicator in the LP's point.
  static double weight_of(Literal literal, const CutContext& context) {
    const double x = context.x()[column_of(literal)];
    return value_of(literal) ? x : 1 - x;
  }

  /// The candidates are the neighbours of every member so far, and the heaviest joins next. Those at zero join only a
  /// clique that is violated, which they make stronger.
  Clique grow(Literal seed, const CutContext& context) {
    const auto weight = [&](Literal literal) { return weight_of(literal, context); };
    std::vector<Literal> candidates = mark_neighbours(seed, context);
    std::ranges::stable_sort(candidates, {}, weight);
    Clique clique{{seed}, weight(seed)};
    while (!candidates.empty()) {
      const Literal next = candidates.back();
      const bool takes_zeros = clique.weight > violated_clique_weight && clique.literals.size() < largest_padded_clique;
      if (weight(next) <= tolerance::integrality && !takes_zeros) break;
      clique.literals.push_back(next);
      clique.weight += weight(next);
      mark_neighbours(next, context);
      std::erase_if(candidates, [&](Literal other) { return stamps_[other] != stamp_ || other == next; });
    }
    return clique;
  }

  /// Gives a new stamp to a literal and to those that it excludes, and returns the latter.
  std::vector<Literal> mark_neighbours(Literal literal, const CutContext& context) {
    std::vector<Literal> neighbours;
    stamps_[literal] = ++stamp_;
    for (const int index : context.implications.cliques_of(literal)) {
      const std::span<const Literal> clique = context.implications.clique(index);
      context.lp.budget().spend(work_per_clique_member * static_cast<double>(clique.size()));
      for (const Literal other : clique) {
        if (stamps_[other] == stamp_) continue;
        stamps_[other] = stamp_;
        neighbours.push_back(other);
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
