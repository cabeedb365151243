#pragma once

#include <array>
#include <vector>

#include "backend/domain/domain.hpp"

namespace conifer {

/// What the binaries imply for each other and for the other variables.
class Implications {
 public:
  /// A bound on a variable of `at_zero + slope * binary`.
  struct VariableBound {
    int binary;
    double at_zero;
    double slope;

    [[nodiscard]] double at(Point x) const { return at_zero + slope * x[binary]; }
  };

  /// Reads cliques and variable bounds off the rows. With `probes`, it finds more through a propagated domain.
  Implications(const ConicProblem& problem, Domain& domain, bool probes, Budget& budget);

  /// At most one literal of a clique is true.
  [[nodiscard]] std::span<const Literal> clique(int index) const { return cliques_[index]; }
  [[nodiscard]] std::span<const int> cliques_of(Literal literal) const { return memberships_[literal]; }
  [[nodiscard]] int column_count() const { return static_cast<int>(bounds_.size()); }
  /// Has a domain propagate the pairs of literals that probing found to exclude each other.
  void teach(Domain& domain) const;
  [[nodiscard]] std::span<const VariableBound> bounds_of(int column, bool is_upper) const {
    return bounds_[column][is_upper ? 1 : 0];
  }

 private:
  void read_side(const ConicProblem& problem, const Domain& domain, Entries row, double sign, double side);
  void probe(const ConicProblem& problem, Domain& domain, Budget& budget);
  void add_clique(std::vector<Literal> literals);
  void add_bound(int column, bool is_upper, const VariableBound& bound);

  std::vector<std::vector<Literal>> cliques_;
  std::size_t first_probed_ = 0;
  std::vector<std::vector<int>> memberships_;
  std::vector<std::array<std::vector<VariableBound>, 2>> bounds_;
};

}  // namespace conifer
