#include "dcp/spellings/perspectives.hpp"

#include <algorithm>
#include <unordered_map>

namespace conifer {
namespace {

/// Multiplies expressions by t >= 0, so that t cancels their denominators.
class Scaler {
 public:
  Scaler(Algebra& algebra, Term t) : algebra_(algebra), t_(t) {}

  std::optional<Term> times(Term expression) {
    const Sum parts = algebra_.spread(expression);
    Sum result = algebra_.spread(parts.offset * t_);
    for (const Term& part : parts.terms) {
      if (!done_.contains(part.ref.key())) done_[part.ref.key()] = times_node({part.ref, part.site});
      const std::optional<Term> product = done_[part.ref.key()];
      if (!product) return std::nullopt;
      result.add(algebra_.graph, part.coefficient * *product);
    }
    return algebra_.store(std::move(result), expression.site);
  }

 private:
  std::optional<Term> times_node(Term node) {
    const Graph& graph = algebra_.graph;
    if (node.ref.is_variable()) return std::nullopt;
    std::vector<Term> parts = algebra_.operands(node.ref);
    if (graph.is(node.ref, Graph::Op::quotient)) {
      const auto k = algebra_.ratio(parts[1], t_);
      return k ? std::optional((1 / *k) * parts[0]) : std::nullopt;
    }
    if (!graph.is(node.ref, Graph::Op::call)) return std::nullopt;
    std::vector<double> parameters{static_cast<double>(graph.function(node.ref))};
    parameters.insert(parameters.end(), graph.parameters(node.ref).begin(), graph.parameters(node.ref).end());
    if (algebra_.is_call(node.ref, atom::power) && parameters[1] == -1) {
      if (const auto k = algebra_.ratio(parts[0], t_)) return algebra_.constant(1 / *k, node.site);
    }
    for (Term& part : parts) {
      const auto scaled = times(part);
      if (!scaled) return std::nullopt;
      part = *scaled;
    }
    parts.push_back(t_);
    return algebra_.call(atom::scaled, std::move(parts), node.site, parameters);
  }

  Algebra& algebra_;
  Term t_;
  std::unordered_map<std::uint32_t, std::optional<Term>> done_;
};

/// For s = k t under a logarithm, so s >= 0: s log(s) = -entropy(s), and s log(a) = s log(s) - rel_entropy(s, a).
std::optional<Term> spell_entropies(Algebra& algebra, Term t, const Sum& f, Site site) {
  const auto is_own_log = [&](const Term& term) {
    return algebra.is_call(term.ref, atom::log) && algebra.ratio(algebra.operand(term.ref, 0), t);
  };
  const auto own = std::find_if(f.terms.begin(), f.terms.end(), is_own_log);
  if (own == f.terms.end()) return std::nullopt;
  const Term s = algebra.operand(own->ref, 0);
  const double unit = 1 / algebra.ratio(s, t).value();
  Sum result = algebra.spread(f.offset * t);
  for (const Term& term : f.terms) {
    if (!algebra.is_call(term.ref, atom::log)) {
      result.add(algebra.graph, term.coefficient * algebra.binary(Graph::Op::product, t, {term.ref, term.site}, site));
      continue;
    }
    result.add(algebra.graph, -unit * term.coefficient * algebra.call(atom::entropy, {s}, site));
    if (term.ref != own->ref)
      result.add(algebra.graph,
                 -unit * term.coefficient * algebra.call(atom::rel_entropy, {s, algebra.operand(term.ref, 0)}, site));
  }
  return algebra.store(std::move(result), site);
}

}  // namespace

std::optional<Term> spell_perspective(Algebra& algebra, Term t, Term f, Site site, bool imposes_sign) {
  if (!algebra.graph.is_affine(t.ref)) return std::nullopt;
  if (auto entropies = imposes_sign ? std::nullopt : spell_entropies(algebra, t, algebra.spread(f), site))
    return entropies;
  const int sign = imposes_sign ? 1 : algebra.sign(t);
  if (sign == 0) return std::nullopt;
  Scaler scaler(algebra, algebra.operand_of(sign * t));
  if (const auto scaled = scaler.times({f.ref, site, f.coefficient})) return sign * *scaled;
  // In t*(g(x/t) + c*z), as generators of hulls write it, c*z*t is left as a quadratic term.
  Sum divided = algebra.spread(f);
  Sum linear;
  std::ranges::copy_if(divided.terms, std::back_inserter(linear.terms),
                       [](const Term& a) { return a.ref.is_variable(); });
  std::erase_if(divided.terms, [](const Term& a) { return a.ref.is_variable(); });
  if (imposes_sign || linear.terms.empty() || divided.terms.empty()) return std::nullopt;
  const auto scaled = scaler.times(algebra.store(std::move(divided), site));
  if (!scaled) return std::nullopt;
  Sum result = algebra.spread(sign * *scaled);
  result.add(algebra.graph, algebra.binary(Graph::Op::product, t, algebra.store(std::move(linear), site), site));
  return algebra.store(std::move(result), site);
}

}  // namespace conifer
