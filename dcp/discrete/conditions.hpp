#pragma once

#include <array>
#include <unordered_map>
#include <vector>

#include "dcp/spellings/algebra.hpp"

namespace conifer {

/// An integer gets a binary for each value once conditions name a third of them.
inline constexpr double values_per_equation = 3;

/// Brings conditions to a normal form without negation: a constant, a comparison, a special ordered set, or `all` or
/// `any` of normal conditions of another kind. What the variables' ranges decide is folded away.
class Conditions {
 public:
  Conditions(Algebra& algebra, Analysis& ranges, const ConicProblem& columns, double strict_margin)
      : algebra_(algebra), graph_(algebra.graph), ranges_(ranges), columns_(columns), strict_margin_(strict_margin) {}

  /// The condition, or with `holds` false its negation.
  Term normal(Term condition, bool holds);
  Term compare(Term body, Interval sides);
  Term join(Construct kind, const std::vector<Term>& parts, Site site);

  [[nodiscard]] Construct kind(Ref ref) const {
    return graph_.is(ref, Graph::Op::call) ? atoms()[graph_.function(ref)]->function.construct : Construct::none;
  }
  /// The operands of a junction of this kind, or else the condition alone.
  [[nodiscard]] std::vector<Term> parts(Term condition, Construct junction) const {
    return kind(condition.ref) == junction ? algebra_.operands(condition.ref) : std::vector{condition};
  }
  [[nodiscard]] Row row_of(Ref comparison) const {
    return {graph_.operands(comparison)[0].ref, graph_.parameters(comparison)[0], graph_.parameters(comparison)[1]};
  }

  /// Whether an expression is proven to take only whole values.
  bool is_whole(Ref ref);
  void declare_whole(Ref variable) { whole_[variable.key()] = true; }

 private:
  Term derive(Term condition, bool holds);
  Term outside(const Row& row, Site site);
  Term outside_special_set(Term set);
  bool has_few_values(const std::vector<Term>& members);
  Term each_value_once(const std::vector<Term>& members, Site site);
  Term pairs_differ(const std::vector<Term>& members, bool holds, Site site);
  bool derive_whole(Ref ref);

  Algebra& algebra_;
  Graph& graph_;
  Analysis& ranges_;
  const ConicProblem& columns_;
  double strict_margin_;
  std::array<std::unordered_map<std::uint32_t, Ref>, 2> normal_;
  std::unordered_map<std::uint32_t, bool> whole_;
};

}  // namespace conifer
