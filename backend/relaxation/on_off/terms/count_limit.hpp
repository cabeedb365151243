#pragma once

#include "backend/relaxation/on_off/groups/mixture.hpp"

namespace conifer {

/// A limit on how many groups can have a lead other than 0, as one row over the binaries implies it at a node.
class CountLimit {
 public:
  /// Takes the row that rules out the most groups at the root. It may find none.
  CountLimit(const OnOffProblem& problem, const Mixture& root);

  void fit_to_bounds(const Mixture& mixture);
  /// Whether a group counts: it can rest at 0, and takes more of the row when it does not.
  [[nodiscard]] bool counts(int group) const { return counts_[group] != 0; }
  /// How many of those can be in use. It is at least 1.
  [[nodiscard]] int most() const { return most_; }

 private:
  void use_row(int row, double sign);

  const OnOffProblem& problem_;
  std::vector<double> loads_;  ///< What each segment takes of the row. Empty without one.
  double capacity_ = 0;
  std::vector<char> counts_;
  int most_ = 1;
};

}  // namespace conifer
