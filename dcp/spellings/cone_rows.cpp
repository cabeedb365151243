#include "dcp/spellings/cone_rows.hpp"

#include <algorithm>

#include "dcp/spellings/monomials.hpp"
#include "dcp/spellings/quadratics.hpp"

namespace conifer {
namespace {

/// Only so many terms are tried as the right side, since each try factors the rest.
constexpr int most_heads = 8;

Term difference(Algebra& algebra, Term a, Term b, Site site) {
  Sum sum = algebra.spread(a);
  sum.add(algebra.graph, -1 * b);
  return algebra.store(std::move(sum), site);
}

/// Removes and returns the coefficient of an unknown.
double take_linear(Sum& sum, Ref unknown) {
  const auto found = std::find_if(sum.terms.begin(), sum.terms.end(), [&](const Term& t) { return t.ref == unknown; });
  if (found == sum.terms.end()) return 0;
  const double coefficient = found->coefficient;
  sum.terms.erase(found);
  return coefficient;
}

Term shifted(Algebra& algebra, Term term, double shift) {
  Sum sum = algebra.spread(term);
  sum.offset += shift;
  return algebra.store(std::move(sum), term.site);
}

/// rest <= c t^2 becomes |rest's bases| <= sqrt(c) |t|.
std::optional<ConeRow> spell_square_head(Algebra& algebra, Sum rest, Term t, double c, bool absorb, Site site) {
  if (const double shift = absorb ? take_linear(rest, t.ref) / (2 * c) : 0; shift != 0) {
    t = shifted(algebra, t, -shift);
    rest.offset += c * shift * shift;
  }
  const int sign = algebra.sign(t);
  const auto bases = sign != 0 ? as_squares(algebra, rest, site) : std::nullopt;
  if (!bases) return std::nullopt;
  const Term radius = sign * std::sqrt(c) * t;
  return ConeRow{difference(algebra, algebra.call(atom::norm2, *bases, site), radius, site), 2 * radius};
}

/// rest <= c u v becomes rest / v <= c u.
std::optional<ConeRow> spell_product_head(Algebra& algebra, Sum rest, Term u, Term v, double c, bool absorb,
                                          Site site) {
  if (absorb) {
    // c u v - a u - b v = c (u - b/c)(v - a/c) - a b / c.
    const double a = take_linear(rest, u.ref);
    const double b = take_linear(rest, v.ref);
    u = shifted(algebra, u, -b / c);
    v = shifted(algebra, v, -a / c);
    rest.offset += a * b / c;
  }
  if (algebra.sign(v) == 0) std::swap(u, v);
  const int sign = algebra.sign(v);
  auto bases = sign != 0 ? as_squares(algebra, rest, site) : std::nullopt;
  if (!bases) return std::nullopt;
  // Where v = 0 the row leaves u free, while the cone wants its sign. That sign must be proven, or v = 0 impossible.
  const bool rest_is_positive =
      algebra.graph.is_constant(bases->back().ref) && algebra.graph.offset(bases->back().ref) > 0;
  if (algebra.sign(sign * c * u) <= 0 && !rest_is_positive && !((sign * algebra.analysis.range(v.ref)).lower > 0))
    return std::nullopt;
  bases->push_back(sign * v);
  return ConeRow{difference(algebra, algebra.call(atom::quad_over_lin, std::move(*bases), site), sign * c * u, site),
                 sign * v};
}

/// k m >= c for a monomial m with positive exponents of sum s, or k m <= c with negative ones, becomes a bound on the
/// concave m^(1/s).
std::optional<ConeRow> spell_monomial_bound(Algebra& algebra, const Sum& sum, Site site) {
  auto m = sum.terms.size() == 1 ? as_monomial(algebra, sum.terms[0]) : std::nullopt;
  if (!m || m->factors.empty() || m->sign * sum.offset >= 0) return std::nullopt;
  const double degree = m->degree();
  const double level = std::abs(sum.offset) / m->scale;
  if (!std::all_of(m->factors.begin(), m->factors.end(),
                   [&](const auto& f) { return m->sign * f.exponent < 0 && (f.has_sign || f.by_domain); }))
    return std::nullopt;
  for (Monomial::Factor& factor : m->factors) factor.exponent /= degree;
  m->scale = m->sign = 1;
  const auto mean = spell_monomial(algebra, *m, site);
  const double root = std::pow(level, 1 / degree);
  if (!mean) return std::nullopt;
  return ConeRow{difference(algebra, algebra.constant(root, site), *mean, site),
                 algebra.constant(std::abs(degree * sum.offset) / root, site)};
}

}  // namespace

std::optional<ConeRow> spell_cone_row(Algebra& algebra, const Sum& sum, Site site) {
  int tries = 0;
  for (std::size_t k = 0; k < sum.terms.size() && tries < most_heads; ++k) {
    const Term head = sum.terms[k];
    if (!is_quadratic_term(algebra, head.ref)) continue;
    const std::vector<Term> factors = algebra.operands(head.ref);
    const bool is_product = algebra.graph.is(head.ref, Graph::Op::product);
    if (is_product ? head.coefficient * algebra.sign(factors[0]) * algebra.sign(factors[1]) > 0
                   : head.coefficient > 0 || factors.size() > 1)
      continue;
    ++tries;
    Sum rest = sum;
    rest.terms.erase(rest.terms.begin() + static_cast<std::ptrdiff_t>(k));
    for (const bool absorb : {false, true}) {
      const auto row = is_product
                           ? spell_product_head(algebra, rest, factors[0], factors[1], -head.coefficient, absorb, site)
                           : spell_square_head(algebra, rest, factors[0], -head.coefficient, absorb, site);
      if (row && fits(algebra.analysis.curvature(row->body.ref), Curvature::convex)) return row;
    }
  }
  const auto row = spell_monomial_bound(algebra, sum, site);
  return row && fits(algebra.analysis.curvature(row->body.ref), Curvature::convex) ? row : std::nullopt;
}

}  // namespace conifer
