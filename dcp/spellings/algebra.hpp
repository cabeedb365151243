#pragma once

#include <optional>
#include <unordered_set>
#include <vector>

#include "dcp/analysis.hpp"
#include "dcp/atoms/table.hpp"
#include "dcp/spellings/repair.hpp"

namespace conifer {

/// A quadratic that was replaced by a semidefinite one.
struct QuadraticRepair {
  Term term;        ///< Its first, which gives its place and tells it from others.
  double sign = 1;  ///< -1 if it is meant to be concave. The rest is about this times the quadratic.
  NegativeEigenvalue eigenvalue;
  double depth = 0;        ///< It rose by at most this times the sum of its square terms.
  double most_change = 0;  ///< And by at most this within the bounds.
};

/// Builds and inspects expressions of the rewritten graph. A `Term` here is a multiple of any expression.
class Algebra {
 public:
  Algebra(Graph& target, Analysis& facts) : graph(target), analysis(facts) {}

  [[nodiscard]] bool is_call(Ref ref, const Atom& atom) const {
    return graph.is(ref, Graph::Op::call) && atoms()[graph.function(ref)] == &atom;
  }
  /// A copy, which stays valid as the graph grows.
  [[nodiscard]] std::vector<Term> operands(Ref ref) const {
    return {graph.operands(ref).begin(), graph.operands(ref).end()};
  }
  [[nodiscard]] Term operand(Ref ref, std::size_t k) const { return graph.operands(ref)[k]; }
  [[nodiscard]] Sum spread(Term term) const { return {graph, term}; }
  /// Takes the multiple out of a sum with one term and no constant.
  [[nodiscard]] Term unwrap(Term term) const;
  /// The k with a = k b, if there is one. With `ignore_constants`, only the terms have to agree.
  [[nodiscard]] std::optional<double> ratio(Term a, Term b, bool ignore_constants = false) const;
  /// 1 if the expression is proven at least 0, -1 if at most 0, and otherwise 0.
  int sign(Term term);
  bool has_curvature(Term term) { return analysis.curvature(term.ref) != Curvature::unknown; }

  Term constant(double value, Site site) { return {graph.constant(value), site}; }
  Term store(Sum sum, Site site) { return {sum.finish(graph), site}; }
  /// The same with coefficient 1.
  Term operand_of(Term term) { return term.coefficient == 1 ? term : store(spread(term), term.site); }
  Term call(const Atom& atom, std::vector<Term> arguments, Site site, Numbers parameters = {});
  Term binary(Graph::Op op, Term left, Term right, Site site) {
    return {graph.binary(op, operand_of(left), operand_of(right)), site};
  }

  Graph& graph;
  Analysis& analysis;
  /// Inside `perspective`, the quotients x/t that stand for variables, and must not be taken apart.
  std::unordered_set<std::uint32_t> opaque;

  /// As `repair_semidefinite` takes it. While it is 0, each rewrite is an identity.
  std::optional<double> convexity_tolerance = 0;
  std::vector<QuadraticRepair> repairs;
  bool finds_factors = false;  ///< As in `DiscreteSettings`.
};

inline Term operator*(double scale, Term term) { return {term.ref, term.site, scale * term.coefficient}; }

}  // namespace conifer
