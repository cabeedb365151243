#include "dcp/spellings/monomials.hpp"

#include <algorithm>
#include <utility>

namespace conifer {
namespace {

/// Shared factors can make a small graph an exponentially large product.
constexpr int most_steps = 100000;
constexpr int deepest_factor = 1000;

/// Uses that the expression is at least 0, which settles the sign of a lone odd factor. Returns false if it cannot.
bool impose_nonnegative(Monomial& m) {
  if (m.odd_factors() != 1) return m.odd_factors() == 0 && m.sign > 0;
  Monomial::Factor& factor = *std::find_if(m.factors.begin(), m.factors.end(), [](const auto& f) { return f.is_odd; });
  factor.base.coefficient *= std::exchange(m.sign, 1);
  factor.is_odd = false;
  factor.by_domain = true;
  return true;
}

std::optional<Monomial> raise(Monomial m, double p) {
  // Under a root, x*y >= 0 also holds for any x where y = 0, so only a lone factor gets its sign from the domain.
  if (p != std::floor(p) && ((m.odd_factors() > 0 && m.factors.size() > 1) || !impose_nonnegative(m)))
    return std::nullopt;
  const bool even = std::fmod(p, 2) == 0;
  if (even) m.sign = 1;
  m.scale = std::pow(m.scale, p);
  for (Monomial::Factor& factor : m.factors) {
    factor.exponent *= p;
    factor.is_odd = factor.is_odd && !even;
  }
  return m;
}

void multiply(Monomial& target, const Monomial& other) {
  target.scale *= other.scale;
  target.sign *= other.sign;
  for (const Monomial::Factor& factor : other.factors) {
    const auto same = std::find_if(target.factors.begin(), target.factors.end(), [&](const auto& f) {
      return f.base.ref == factor.base.ref && f.base.coefficient == factor.base.coefficient;
    });
    if (same == target.factors.end()) {
      target.factors.push_back(factor);
    } else {
      same->exponent += factor.exponent;
      same->by_domain = same->by_domain || factor.by_domain;
      same->is_odd = same->is_odd != factor.is_odd && !same->by_domain;
    }
  }
}

/// The operands of a node that is a product of powers, with their exponents.
std::vector<std::pair<Term, double>> powers_in(const Algebra& algebra, Ref ref) {
  const Graph& graph = algebra.graph;
  if (ref.is_variable() || algebra.opaque.contains(ref.key())) return {};
  const std::vector<Term> parts = algebra.operands(ref);
  if (graph.is(ref, Graph::Op::product) || graph.is(ref, Graph::Op::quotient))
    return {{parts[0], 1}, {parts[1], graph.is(ref, Graph::Op::product) ? 1 : -1}};
  if (algebra.is_call(ref, atom::sqrt)) return {{parts[0], 0.5}};
  if (algebra.is_call(ref, atom::square) && parts.size() == 1) return {{parts[0], 2}};
  if (algebra.is_call(ref, atom::quad_over_lin) && parts.size() == 2 &&
      algebra.analysis.range(parts[1].ref).nonnegative())
    return {{parts[0], 2}, {parts[1], -1}};
  std::vector<std::pair<Term, double>> powers;
  for (std::size_t k = 0;
       (algebra.is_call(ref, atom::power) || algebra.is_call(ref, atom::monomial)) && k < parts.size(); ++k)
    powers.emplace_back(parts[k], graph.parameters(ref)[k]);
  // A monomial's one large power is of a magnitude, which its exponent does not show.
  const bool hides_sign =
      algebra.is_call(ref, atom::monomial) && std::any_of(powers.begin(), powers.end(), [&](const auto& p) {
        return p.second > 1 && !algebra.analysis.range(p.first.ref).nonnegative();
      });
  return hides_sign ? decltype(powers){} : powers;
}

std::optional<Monomial> flatten(Algebra& algebra, Term term, int depth, int& steps) {
  if (++steps > most_steps || depth > deepest_factor) return std::nullopt;
  term = algebra.unwrap(term);
  const bool is_constant = algebra.graph.is_constant(term.ref);
  const double coefficient = term.coefficient * (is_constant ? algebra.graph.offset(term.ref) : 1);
  Monomial result{{}, std::abs(coefficient), coefficient < 0 ? -1 : 1};
  if (is_constant) return result;
  const auto powers = powers_in(algebra, term.ref);
  if (powers.empty()) {
    const int sign = algebra.sign({term.ref, term.site});
    result.factors.push_back({{term.ref, term.site, sign < 0 ? -1.0 : 1.0}, 1, sign != 0, false, sign == 0});
    if (sign < 0) result.sign = -result.sign;
  }
  for (const auto& [base, exponent] : powers) {
    auto part = flatten(algebra, base, depth + 1, steps);
    if (part) part = raise(std::move(*part), exponent);
    if (!part) return std::nullopt;
    multiply(result, *part);
  }
  return result;
}

/// exp(a)^p exp(b)^q / y^r = exp(p a + q b - r log y).
std::optional<Term> spell_exponentials(Algebra& algebra, const Monomial& m, Site site) {
  const auto is_exp = [&](const Monomial::Factor& f) { return algebra.is_call(f.base.ref, atom::exp); };
  const auto fits = [&](const Monomial::Factor& f) {
    return is_exp(f) || (f.exponent < 0 && (f.has_sign || f.by_domain));
  };
  if (std::none_of(m.factors.begin(), m.factors.end(), is_exp) ||
      !std::all_of(m.factors.begin(), m.factors.end(), fits))
    return std::nullopt;
  Sum exponent;
  for (const Monomial::Factor& f : m.factors)
    exponent.add(algebra.graph,
                 f.exponent * (is_exp(f) ? algebra.operand(f.base.ref, 0) : algebra.call(atom::log, {f.base}, site)));
  return algebra.call(atom::exp, {algebra.store(std::move(exponent), site)}, site);
}

std::optional<Term> spell_single_power(Algebra& algebra, const Monomial::Factor& f, Site site) {
  const bool whole = f.exponent == std::floor(f.exponent);
  if (f.has_sign || (f.by_domain && !whole)) return power_of(algebra, f.base, f.exponent, site);
  if (f.by_domain || f.exponent < 1) return std::nullopt;
  return power_of(algebra, algebra.call(atom::abs, {f.base}, site), f.exponent, site);
}

std::optional<Term> spell_powers(Algebra& algebra, const Monomial& m, Site site) {
  if (m.factors.size() == 1) return spell_single_power(algebra, m.factors[0], site);
  const auto positive = std::count_if(m.factors.begin(), m.factors.end(), [](const auto& f) { return f.exponent > 0; });
  const bool concave = positive == std::ssize(m.factors) && m.degree() <= 1 + 1e-12;
  if (!concave && positive > 0 && (positive > 1 || m.degree() < 1 - 1e-12)) return std::nullopt;
  std::vector<Term> bases;
  std::vector<double> exponents;
  for (const Monomial::Factor& f : m.factors) {
    // The cone keeps each base at 0 or above, but for the positive power of a convex monomial, which it takes as |x|.
    const bool is_magnitude = !concave && f.exponent > 0;
    if (!f.has_sign && f.by_domain == is_magnitude) return std::nullopt;
    bases.push_back(f.base);
    exponents.push_back(f.exponent);
  }
  return algebra.call(atom::monomial, std::move(bases), site, exponents);
}

std::optional<Term> spell_log_of_exponentials(Algebra& algebra, const Sum& sum, Site site) {
  const auto is_positive_exp = [&](const Term& t) { return t.coefficient > 0 && algebra.is_call(t.ref, atom::exp); };
  if (sum.offset < 0 || !std::all_of(sum.terms.begin(), sum.terms.end(), is_positive_exp)) return std::nullopt;
  std::vector<Term> exponents;
  for (const Term& term : sum.terms) {
    Sum exponent = algebra.spread(algebra.operand(term.ref, 0));
    exponent.offset += std::log(term.coefficient);
    exponents.push_back(algebra.store(std::move(exponent), algebra.operand(term.ref, 0).site));
  }
  if (sum.offset > 0) exponents.push_back(algebra.constant(std::log(sum.offset), site));
  if (exponents.empty()) return std::nullopt;
  return exponents.size() == 1 ? exponents[0] : algebra.call(atom::logsumexp, std::move(exponents), site);
}

}  // namespace

double Monomial::degree() const {
  double sum = 0;
  for (const Factor& factor : factors) sum += factor.exponent;
  return sum;
}

int Monomial::odd_factors() const {
  return static_cast<int>(std::count_if(factors.begin(), factors.end(), [](const Factor& f) { return f.is_odd; }));
}

std::optional<Monomial> as_monomial(Algebra& algebra, Term term) {
  int steps = 0;
  auto m = flatten(algebra, term, 0, steps);
  if (!m || !std::isfinite(m->scale) || m->scale == 0) return std::nullopt;
  for (Monomial::Factor& factor : m->factors) {
    if (std::abs(factor.exponent - std::round(factor.exponent)) < 1e-14) factor.exponent = std::round(factor.exponent);
    // A factor that cancels would take its domain with it.
    if (factor.exponent == 0 && (factor.by_domain || factor.is_odd || !algebra.graph.is_affine(factor.base.ref)))
      return std::nullopt;
  }
  std::erase_if(m->factors, [](const Monomial::Factor& factor) { return factor.exponent == 0; });
  return m;
}

Term power_of(Algebra& algebra, Term base, double exponent, Site site) {
  if (exponent == 1) return base;
  if (exponent == 2 || exponent == 0.5) return algebra.call(exponent == 2 ? atom::square : atom::sqrt, {base}, site);
  return algebra.call(atom::power, {base}, site, {&exponent, 1});
}

std::optional<Term> spell_monomial(Algebra& algebra, const Monomial& monomial, Site site) {
  if (monomial.odd_factors() > 0) return std::nullopt;
  auto result = monomial.factors.empty() ? algebra.constant(1, site) : spell_exponentials(algebra, monomial, site);
  if (!result) result = spell_powers(algebra, monomial, site);
  return result ? std::optional(monomial.sign * monomial.scale * *result) : std::nullopt;
}

std::optional<Term> spell_monomial(Algebra& algebra, Term term) {
  const auto monomial = as_monomial(algebra, term);
  return monomial ? spell_monomial(algebra, *monomial, term.site) : std::nullopt;
}

std::optional<Term> spell_logarithm(Algebra& algebra, Term argument, Site site) {
  if (auto result = spell_log_of_exponentials(algebra, algebra.spread(argument), site)) return result;
  auto m = as_monomial(algebra, argument);
  if (!m || !impose_nonnegative(*m)) return std::nullopt;
  Sum sum;
  sum.offset = std::log(m->scale);
  for (const Monomial::Factor& factor : m->factors) {
    if (!factor.has_sign && !factor.by_domain) return std::nullopt;
    const auto inner = spell_log_of_exponentials(algebra, algebra.spread(factor.base), site);
    sum.add(algebra.graph, factor.exponent * inner.value_or(algebra.call(atom::log, {factor.base}, site)));
  }
  return algebra.store(std::move(sum), site);
}

}  // namespace conifer
