#include "backend/search/global_domain.hpp"

#include <utility>

namespace conifer {

GlobalDomain::GlobalDomain(const ConicProblem& problem, const Pieces& pieces, Budget& budget)
    : problem_(problem),
      limits_objective_(pieces.has(Piece::objective_propagation)),
      domain_(problem, budget, pieces.has(Piece::cone_propagation)) {}

void GlobalDomain::propagate() {
  if (!is_empty_) is_empty_ = !domain_.propagate();
}

void GlobalDomain::adopt(const Domain& root, std::span<const int> columns) {
  for (const int j : columns) {
    domain_.apply({j, false, root.lower()[j]});
    domain_.apply({j, true, root.upper()[j]});
  }
  propagate();
}

void GlobalDomain::follow_cutoff(const Incumbent& incumbent, Domain& node) {
  const double before = std::exchange(followed_cutoff_, incumbent.cutoff());
  if (incumbent.cutoff() >= before) return;
  if (limits_objective_) {
    domain_.limit_objective(incumbent.ceiling());
    node.limit_objective(incumbent.ceiling());
  }
  root_costs_.apply(incumbent.cutoff(), domain_, [&](const BoundChange& change, double excluded) {
    close(excluded);
    domain_.apply(change);
  });
  propagate();
}

std::vector<BoundChange> GlobalDomain::changes(std::size_t mark) const {
  std::vector<BoundChange> tighter;
  if (domain_.is_empty()) return tighter;
  for (const int j : domain_.changed_since(mark)) {
    if (domain_.lower()[j] > problem_.lower[j]) tighter.push_back({j, false, domain_.lower()[j]});
    if (domain_.upper()[j] < problem_.upper[j]) tighter.push_back({j, true, domain_.upper()[j]});
  }
  return tighter;
}

std::vector<BoundChange> GlobalDomain::take_news() { return changes(std::exchange(news_mark_, domain_.mark())); }

void GlobalDomain::learn(std::span<const BoundChange> changes, bool is_news) {
  const bool had_news = is_news || news_mark_ < domain_.mark();
  for (const BoundChange& change : changes) domain_.apply(change);
  propagate();
  if (!had_news) news_mark_ = domain_.mark();
}

}  // namespace conifer
