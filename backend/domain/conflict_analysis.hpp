#pragma once

#include <optional>
#include <span>
#include <vector>

#include "backend/domain/domain.hpp"

namespace conifer {

/// Traces a contradiction back along a domain's trail, to bounds that explain it (Marques-Silva and Sakallah, "GRASP: a
/// search algorithm for propositional satisfiability"; for rows, Achterberg, "Conflict analysis in mixed integer
/// programming").
///
/// It starts with the steps that contradict each other, and replaces the latest by those that its reason needed, until
/// one is left of those that followed the last decision: the first implication point. A continuous variable's step is
/// always replaced, since denying its bound would gain nothing. A step whose reason does not bear it out stays, as a
/// decision does. So the result holds whatever has become of the rows since.
class ConflictAnalysis {
 public:
  explicit ConflictAnalysis(const Domain& domain) : domain_(domain), trail_(domain.trail()) {}

  /// Of an empty domain. The steps before the mark `root` hold at all wanted points, so a nogood without bounds says
  /// that there is none. Nothing if the reason is lost.
  std::optional<Nogood> explain_emptiness(std::size_t root);
  /// Of a domain in which no point has `entries · x <= side`.
  std::optional<Nogood> explain_violation(Entries entries, double side, std::size_t root);

  /// The integers that took part in the last one. They may repeat.
  [[nodiscard]] std::span<const int> involved() const { return involved_; }
  /// The lowest level at which the last nogood denies its first bound.
  [[nodiscard]] int asserting_level() const { return asserting_level_; }

 private:
  /// A step, and the weakest value of its bound that would do.
  struct Need {
    int place;
    double value;
  };
  struct Term {
    Need need;
    double size;  ///< Of the coefficient.
    double loss;  ///< Of the row's excess, without the step and those of its bound before it.
  };

  void begin(std::size_t root);
  [[nodiscard]] bool is_global(int place) const { return place < 0 || trail_[place].level <= root_level_; }
  [[nodiscard]] double value_at(const BoundChange& bound, int place) const;
  [[nodiscard]] double global_value(int place) const;
  void need(const BoundChange& bound, int before);
  bool find_needs(Reason reason, const std::optional<BoundChange>& conclusion, int before);
  bool needs_of_row(Entries entries, double side, const std::optional<BoundChange>& conclusion, int before);
  bool needs_of_nogood(std::span<const BoundChange> bounds, const BoundChange& conclusion, int before);
  void needs_of_cone(const Cone& cone, int before);
  void mark_needs();
  [[nodiscard]] BoundChange needed_bound(int place) const;
  Nogood resolve();
  bool is_redundant(int place);
  Nogood conclude();

  const Domain& domain_;
  const Trail& trail_;
  int root_level_ = 0;
  std::vector<Need> needs_;  ///< Of one reason.
  std::vector<Term> terms_;
  std::vector<double> needed_;  ///< By step. NaN for those that are not in the conflict.
  std::vector<int> open_;       ///< A heap of the steps that may yet be replaced.
  std::vector<int> kept_;
  std::vector<int> involved_;
  int asserting_level_ = 0;
};

}  // namespace conifer
