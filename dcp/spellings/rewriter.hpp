#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "dcp/spellings/algebra.hpp"

namespace conifer {

/// Copies expressions of an instance into another graph, bottom-up, and turns recognised spellings into atoms. Each
/// rewrite is an identity under the signs that it has proven, and is tried only where the expression as written has no
/// curvature. What is not recognised stays, for the composition rule to refuse.
class Rewriter {
 public:
  Rewriter(const Instance& instance, Algebra& algebra)
      : instance_(instance), source_(*instance.graph), algebra_(algebra) {}

  /// The result has coefficient 1, and its quadratic terms gathered.
  Term rewrite(Term term);
  /// Each `interp` so far, with its image.
  [[nodiscard]] const std::vector<std::pair<Ref, Ref>>& tables() const { return tables_; }

 private:
  /// The same, but a lone product is left for the sum or the product around it.
  Term rewrite_part(Term term);
  Term rewrite_node(Term node);
  Term rewrite_product(Term left, Term right, Site site);
  Term rewrite_quotient(Term top, Term bottom, Site site);
  /// `z * a` as z and a, if z is a switch and a is none.
  std::optional<std::pair<Term, Term>> split_off_switch(Term term);
  /// Whether it is affine in one binary, or a product of such terms.
  bool is_switch(Term term);
  Term rewrite_power(Term base, Term exponent, Site site);
  Term rewrite_call(Term node);
  Term rewrite_perspective(Term node);
  Term raise(Term base, double exponent, Site site);
  Term gathered(Term term);

  const Instance& instance_;
  const Graph& source_;
  Algebra& algebra_;
  std::vector<std::optional<Term>> images_;
  std::unordered_map<std::size_t, std::optional<Term>> perspective_images_;
  std::vector<std::pair<Ref, Ref>> tables_;
  std::unordered_map<std::size_t, bool> switches_;  ///< By node.
  int depth_ = 0;
  std::optional<Ref> divisor_;  ///< Inside `perspective`, its scale in the source graph.
};

}  // namespace conifer
