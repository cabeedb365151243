#include "dcp/spellings/rewriter.hpp"

#include <utility>

#include "dcp/spellings/monomials.hpp"
#include "dcp/spellings/perspectives.hpp"
#include "dcp/spellings/quadratics.hpp"
#include "frontend/model/rollback.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {

Term Rewriter::rewrite(Term term) { return gathered(rewrite_part(term)); }

Term Rewriter::gathered(Term term) {
  if (algebra_.has_curvature(term)) return algebra_.operand_of(term);
  return algebra_.store(gather_squares(algebra_, algebra_.spread(term)), term.site);
}

Term Rewriter::rewrite_part(Term term) {
  if (term.ref.is_variable()) {
    // A fixed variable is a number, which can make a product linear.
    const std::size_t j = term.ref.index();
    return depth_ > 1 && instance_.lower[j] == instance_.upper[j] && !divisor_
               ? term.coefficient * algebra_.constant(instance_.lower[j], term.site)
               : term;
  }
  // Images made outside a perspective may have taken its quotients apart, so it keeps its own.
  images_.resize(source_.size());
  std::optional<Term>& image = divisor_ ? perspective_images_[term.ref.index()] : images_[term.ref.index()];
  if (!image) {
    // Defined variables can nest deeper than any one expression.
    if (++depth_ > 4 * limits::nesting)
      fail(instance_.sites[term.site], "with its defined variables, this is nested more than {} levels deep",
           4 * limits::nesting);
    const Rollback leave([&] { --depth_; });
    image = rewrite_node({term.ref, term.site});
  }
  return {image->ref, term.site, term.coefficient * image->coefficient};
}

Term Rewriter::rewrite_node(Term node) {
  const auto parts = source_.operands(node.ref);
  switch (source_.op(node.ref)) {
    case Graph::Op::product: {
      const Term left = rewrite_part(parts[0]);
      return rewrite_product(algebra_.unwrap(left), algebra_.unwrap(rewrite_part(parts[1])), node.site);
    }
    case Graph::Op::quotient: {
      const Term top = rewrite_part(parts[0]);
      const Term bottom = rewrite_part(parts[1]);
      if (divisor_ != parts[1].ref || (algebra_.graph.is_constant(bottom.ref) && algebra_.graph.offset(bottom.ref) > 0))
        return rewrite_quotient(top, bottom, node.site);
      const Term ratio = algebra_.binary(Graph::Op::quotient, top, bottom, node.site);
      algebra_.opaque.insert(ratio.ref.key());
      return ratio;
    }
    case Graph::Op::power: {
      const Term base = rewrite_part(parts[0]);
      return rewrite_power(base, rewrite(parts[1]), node.site);
    }
    case Graph::Op::call: return rewrite_call(node);
    case Graph::Op::sum: break;
  }
  Sum sum;
  sum.offset = source_.offset(node.ref);
  for (const Term& part : parts) sum.add(algebra_.graph, rewrite_part(part));
  return algebra_.store(std::move(sum), node.site);
}

Term Rewriter::rewrite_product(Term left, Term right, Site site) {
  const Graph& graph = algebra_.graph;
  if (graph.is_constant(right.ref)) std::swap(left, right);
  if (graph.is_constant(left.ref)) return left.coefficient * graph.offset(left.ref) * right;
  const double coefficient = std::exchange(left.coefficient, 1) * std::exchange(right.coefficient, 1);
  if (left.ref == right.ref) return coefficient * raise(left, 2, site);
  const Term plain = algebra_.binary(Graph::Op::product, left, right, site);
  if (graph.is_affine(left.ref) && graph.is_affine(right.ref)) return coefficient * plain;
  auto spelled = spell_monomial(algebra_, plain);
  if (!spelled) spelled = spell_perspective(algebra_, left, gathered(right), site);
  if (!spelled) spelled = spell_perspective(algebra_, right, gathered(left), site);
  if (spelled) return coefficient * *spelled;
  // z*x*x is read as (z*x)*x, and meant as z*(x*x).
  for (const auto& [inner, outer] : {std::pair(left, right), std::pair(right, left)}) {
    const auto parts = is_switch(outer) ? std::nullopt : split_off_switch(inner);
    if (!parts) continue;
    const Term rest = algebra_.unwrap(rewrite_product(parts->second, outer, site));
    return coefficient * rest.coefficient * algebra_.binary(Graph::Op::product, parts->first, {rest.ref, site}, site);
  }
  return coefficient * plain;
}

bool Rewriter::is_switch(Term term) {
  const Sum sum = algebra_.spread(term);
  if (sum.terms.size() != 1) return false;
  const Ref inner = sum.terms[0].ref;
  if (is_quadratic_term(algebra_, inner)) {
    if (const auto known = switches_.find(inner.index()); known != switches_.end()) return known->second;
    const bool result = std::ranges::all_of(algebra_.operands(inner), [&](const Term& f) { return is_switch(f); });
    return switches_[inner.index()] = result;
  }
  const Interval range = algebra_.analysis.range(inner);
  return inner.is_variable() && instance_.integer[inner.index()] && range.upper - range.lower == 1;
}

std::optional<std::pair<Term, Term>> Rewriter::split_off_switch(Term term) {
  term = algebra_.unwrap(term);
  if (is_switch(term) || !algebra_.graph.is(term.ref, Graph::Op::product)) return std::nullopt;
  std::vector<Term> factors = algebra_.operands(term.ref);
  if (!is_switch(factors[0])) std::swap(factors[0], factors[1]);
  return is_switch(factors[0]) ? std::optional(std::pair(factors[0], term.coefficient * factors[1])) : std::nullopt;
}

Term Rewriter::rewrite_quotient(Term top, Term bottom, Site site) {
  const Graph& graph = algebra_.graph;
  if (graph.is_constant(bottom.ref)) {
    const double divisor = bottom.coefficient * graph.offset(bottom.ref);
    if (divisor == 0) fail(instance_.sites[bottom.site], "division by a variable that is fixed at zero");
    return (1 / divisor) * top;
  }
  if (graph.is_constant(top.ref)) return top.coefficient * graph.offset(top.ref) * raise(bottom, -1, site);
  if (const auto k = algebra_.ratio(top, bottom, true); k && graph.is_affine(bottom.ref)) {
    // (k y + c) / y = k + c / y.
    Sum sum =
        algebra_.spread((algebra_.spread(top).offset - *k * algebra_.spread(bottom).offset) * raise(bottom, -1, site));
    sum.offset += *k;
    return algebra_.store(std::move(sum), site);
  }
  const int sign = algebra_.sign(bottom);
  for (const double top_sign : {1, -1}) {
    auto bases = sign != 0 ? as_squares(algebra_, algebra_.spread(top_sign * top), site) : std::nullopt;
    if (!bases) continue;
    bases->push_back(gathered(sign * bottom));
    const Term spelled = algebra_.call(atom::quad_over_lin, std::move(*bases), site);
    if (algebra_.has_curvature(spelled) || divisor_) return sign * top_sign * spelled;
  }
  const Term plain = algebra_.binary(Graph::Op::quotient, top, bottom, site);
  return spell_monomial(algebra_, plain).value_or(plain);
}

Term Rewriter::rewrite_power(Term base, Term exponent, Site site) {
  const Graph& graph = algebra_.graph;
  if (graph.is_constant(exponent.ref))
    return graph.offset(exponent.ref) == 0 ? algebra_.constant(1, site) : raise(base, graph.offset(exponent.ref), site);
  const double constant = graph.is_constant(base.ref) ? base.coefficient * graph.offset(base.ref) : 0;
  return constant > 0 ? algebra_.call(atom::exp, {std::log(constant) * exponent}, site)
                      : algebra_.binary(Graph::Op::power, base, exponent, site);
}

Term Rewriter::raise(Term base, double exponent, Site site) {
  const Term plain = power_of(algebra_, gathered(base), exponent, site);
  if (algebra_.has_curvature(plain)) return plain;
  if (const auto bases =
          exponent >= 0.5 && exponent < 1 ? as_squares(algebra_, algebra_.spread(base), site) : std::nullopt) {
    return power_of(algebra_, algebra_.call(atom::norm2, *bases, site), 2 * exponent, site);
  }
  const auto spelled = spell_monomial(algebra_, plain);
  return spelled && (algebra_.has_curvature(*spelled) || divisor_) ? *spelled : plain;
}

Term Rewriter::rewrite_perspective(Term node) {
  const auto parts = source_.operands(node.ref);
  const Term t = rewrite(parts[1]);
  divisor_ = parts[1].ref;
  const Term f = rewrite(parts[0]);
  divisor_.reset();
  perspective_images_ = {};
  algebra_.opaque = {};
  if (algebra_.graph.is_constant(t.ref) && algebra_.graph.offset(t.ref) > 0) return algebra_.graph.offset(t.ref) * f;
  return spell_perspective(algebra_, t, f, node.site, true)
      .value_or(algebra_.call(atom::perspective, {f, t}, node.site));
}

Term Rewriter::rewrite_call(Term node) {
  const Atom& called = *atoms()[source_.function(node.ref)];
  if (&called == &atom::perspective) return rewrite_perspective(node);
  if (&called == &atom::sqrt) return raise(rewrite_part(source_.operands(node.ref)[0]), 0.5, node.site);
  std::vector<Term> arguments;
  for (const Term& part : source_.operands(node.ref)) arguments.push_back(rewrite(part));
  const Term plain = algebra_.call(called, arguments, node.site, source_.parameters(node.ref));
  if (&called == &atom::interp) tables_.emplace_back(node.ref, plain.ref);
  if (algebra_.has_curvature(plain) || (&called != &atom::log && &called != &atom::log10)) return plain;
  const auto spelled = spell_logarithm(algebra_, arguments[0], node.site);
  return spelled ? (&called == &atom::log ? 1 : 1 / std::log(10)) * *spelled : plain;
}

}  // namespace conifer
