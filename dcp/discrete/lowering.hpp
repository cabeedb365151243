#pragma once

#include <array>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "dcp/atoms/grid.hpp"
#include "dcp/discrete/conditions.hpp"
#include "dcp/discrete/scaffold.hpp"
#include "dcp/discrete/unions.hpp"
#include "dcp/part.hpp"
#include "frontend/model/expression_text.hpp"

namespace conifer {

/// Replaces the discrete constructs of a row by new variables, as far as the row needs that to be convex. A variable in
/// a place that must be convex need only be at least its construct's value, which often halves the formulation.
class Lowering {
 public:
  Lowering(const Instance& instance, Algebra& algebra, const DiscreteSettings& settings);
  Lowering(const Lowering&) = delete;
  Lowering& operator=(const Lowering&) = delete;

  /// What cannot be replaced stays, for the composition rule to refuse.
  void lower(Part& part);

  [[nodiscard]] const Scaffold& scaffold() const { return scaffold_; }
  [[nodiscard]] const Meanings& meanings() const { return meanings_; }
  /// The comparisons that are not convex.
  [[nodiscard]] const std::vector<Part>& unproven() const { return unproven_; }
  /// Why a node could not be replaced, if a bound is all that it lacks.
  [[nodiscard]] std::optional<std::string> obstacle(Ref ref) const;
  /// For a product with a binary that could not be replaced, the other factor and the curvature that it lacks.
  [[nodiscard]] std::optional<std::pair<Term, Curvature>> unfit_cofactor(Ref product) const;
  /// The variable that is exactly a node's value, if there is one.
  [[nodiscard]] std::optional<int> column_of(Ref ref) const;

 private:
  /// A product with a factor of two values, as `always + z * added`. The indicator z is 1 where the selector has the
  /// upper or the lower of its two whole values.
  struct SwitchedTerm {
    Term selector;
    bool is_upper;
    Term always;
    Term added;
  };

  // lowering.cpp
  void prove(Part& part);
  /// An expression of the needed curvature that can stand for the term, or else the term as far as that goes.
  Term fit(Term term, Curvature needed);
  Term fit_node(Term node, Curvature needed);
  Term fit_sum(Term node, Curvature needed);
  Term fit_call(Term node, Curvature needed);
  std::optional<Affine> fit_affine(Term term);
  Affine affine(Term term) const;
  Term term_of(const Affine& form, Site site);
  Term stand_in(Term node, Interval range);
  Term stand_in(Term node, Interval range, const Affine& value);
  bool is_bounded(Term node, Term argument);
  [[nodiscard]] Scaffold::Charge charge(Term node) { return {scaffold_, instance_.sites[node.site]}; }

  // lowering_functions.cpp
  Term fit_slopes(Term node, Curvature needed);
  Term piecewise_with_rays(Term node, const Grid& grid, const Affine& x, Interval domain);
  Term fit_table(Term node, Curvature needed);
  Term piecewise(Term node, const Grid& grid, const std::vector<Affine>& x, Curvature needed, Interval domain);
  Term fit_extreme(Term node, Curvature needed);
  Term fit_product(Term node, Curvature needed);
  Term fit_linear_product(Term node, Curvature needed);
  Term fit_square(Term node);
  Term fit_choice(Term node, Curvature needed);
  Term switched(Term node, const Affine& indicator, const Affine& form, Curvature needed);
  bool has_two_values(Ref ref);

  // lowering_on_off.cpp
  std::optional<SwitchedTerm> as_switched(Term term);
  /// Whether binaries and linear rows can express it exactly, given bounds.
  bool is_piecewise_linear(Ref ref);
  /// The terms of a sum, with the nonlinear products of each binary made one.
  std::vector<Term> merge_switched(const std::vector<Term>& terms);
  Term indicator_of(const SwitchedTerm& product);
  Term fit_gathered(Term term, Curvature needed);
  Term fit_quotient(Term node, Curvature needed);
  Term fit_on_off(Term node, const SwitchedTerm& product, Curvature needed);
  /// A new variable for a node, which is at least, at most or exactly the value, for convex, concave and affine.
  Term stand_in_for_bound(Term node, const Affine& value, Curvature needed);

  // lowering_logic.cpp
  bool lower_logical_row(Part& part);
  /// An indicator that is at least, at most or exactly the condition's truth, for convex, concave and affine.
  Affine truth(Term condition, Curvature needed);
  /// These take normal conditions. An indicator that is 1 only where the condition holds.
  Affine witness(Term condition);
  /// An indicator that is 1 exactly there, if the condition's own variables give one.
  std::optional<Affine> literal(Term condition);
  const std::vector<Affine>& value_indicators(int column);
  /// Makes the condition hold where the guard is 1.
  void enforce(Term condition, const Affine& guard);
  void enforce_any(const std::vector<Term>& options, Affine guard);
  void enforce_special_set(Term set, const Affine& guard);
  void unite(const std::vector<std::vector<Term>>& conjunctions, const Affine& guard);

  // lowering_chance.cpp
  bool lower_chance_row(Part& part);

  const Instance& instance_;
  Algebra& algebra_;
  Graph& graph_;
  Meanings meanings_;
  Scaffold scaffold_;
  Analysis ranges_;  ///< Over the implied ranges. Convexity rests on the declared ones alone.
  Conditions conditions_;
  std::optional<std::size_t> row_;  ///< In hand.
  std::vector<Part> unproven_;
  std::array<std::unordered_map<std::uint32_t, Term>, 3> fitted_;  ///< By the curvature that was needed.
  std::unordered_map<std::uint32_t, Affine> witnesses_;
  std::unordered_map<std::uint32_t, std::string> obstacles_;
  std::unordered_map<std::uint32_t, std::pair<Term, Curvature>> unfit_cofactors_;
  std::unordered_map<std::uint32_t, bool> piecewise_linear_;
  std::unordered_map<int, int> equations_;  ///< For each variable, how many conditions ask it to have one value.
  std::unordered_map<int, std::vector<Affine>> value_indicators_;
};

}  // namespace conifer
