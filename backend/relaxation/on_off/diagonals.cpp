#include "backend/relaxation/on_off/diagonals.hpp"

#include <algorithm>

namespace conifer {

Diagonals::Diagonals(const OnOffProblem& problem, ActiveSet& solver, Budget& budget)
    : problem_(problem), solver_(solver), budget_(budget) {
  for (int k = 0; k < std::ssize(problem.terms); ++k) {
    std::vector<Gift> gifts;
    for (int j = 0; j < problem.group_count(); ++j)
      gifts.push_back(solver.lagrangian().term(k).gains_from(j) ? Gift::diagonal : Gift::nothing);
    if (std::ranges::count(gifts, Gift::diagonal) == 0) continue;
    const OnOffProblem::Term& term = problem.terms[k];
    sources_.push_back({k, Extraction(term.forms, term.kind == OnOffProblem::Term::Kind::squares, std::move(gifts)),
                        std::vector<double>(problem.groups.size())});
  }
  hand_out();
}

double Diagonals::work_to_deepen() const {
  double work = 0;
  for (const Source& source : sources_) work += source.extraction.work_to_deepen();
  return work;
}

void Diagonals::deepen() {
  for (Source& source : sources_) source.extraction.deepen(budget_);
  hand_out();
}

bool Diagonals::can_learn() const {
  return std::ranges::any_of(sources_, [](const Source& source) { return source.extraction.is_dense(); });
}

int Diagonals::size() const {
  int most = 0;
  for (const Source& source : sources_) {
    const std::vector<double>& diagonal = solver_.lagrangian().term(source.term).diagonal();
    int count = 0;
    for (int j = 0; j < problem_.group_count(); ++j)
      count += diagonal[j] > 0 && problem_.groups[j].is_discrete() ? 1 : 0;
    most = std::max(most, count);
  }
  return most;
}

void Diagonals::observe() {
  for (Source& source : sources_) {
    if (!source.extraction.is_dense()) continue;
    const SmoothTerm& term = solver_.lagrangian().term(source.term);
    for (const int j : solver_.lagrangian().support())
      source.gains[j] += solver_.factor(source.term) * term.diagonal_gain(j);
  }
}

void Diagonals::learn(double share) {
  constexpr int newton_steps = 2;
  const Budget::Charge charge(budget_, Piece::strengthening);
  for (Source& source : sources_) {
    source.extraction.learn(source.gains, share, newton_steps);
    std::ranges::fill(source.gains, 0);
  }
  hand_out();
}

void Diagonals::hand_out(bool are_used) {
  for (const Source& source : sources_) {
    std::vector<double>& diagonal = solver_.lagrangian().term(source.term).diagonal();
    std::ranges::fill(diagonal, 0);
    if (!are_used) continue;
    for (const Block& block : source.extraction.blocks()) diagonal[block.first] += block.first_entry;
  }
}

}  // namespace conifer
